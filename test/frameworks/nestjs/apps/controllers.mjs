// Controllers, with a guard, a pipe and filters. A message's `act` says what they do with it.
import { common, decorate, micro, note, reached, Refusal, rx, sleep } from './harness.mjs';

class Denial extends Refusal {}
class Malformed extends Refusal {}
class Translated extends Refusal {}
class Forgiven extends Refusal {}

const guard = {
  async canActivate(host) {
    const { name, act } = host.switchToRpc().getData();
    await sleep(1);
    const times = note(name, 'guard');
    settle(host.switchToRpc().getContext(), act === 'nacks' && times === 1);
    if (act === 'guard throws') throw new Denial();
    return act !== 'guard refuses';
  },
};

/** A server with a prefetch count gets no further message unless this reaches RabbitMQ. */
function settle(context, isRequeued) {
  if (!(context instanceof micro.RmqContext)) return;
  context.getChannelRef()[isRequeued ? 'nack' : 'ack'](context.getMessage());
}

const pipe = {
  transform(data) {
    if (data.act === 'pipe throws') throw new Malformed();
    return data;
  },
};

function filterOf(Caught, answer) {
  class Filter {
    catch = answer;
  }
  return new (decorate(Filter, [common.Catch(Caught)]))();
}

const filters = [
  filterOf(Translated, () => rx.throwError(() => ({ code: 'translated' }))),
  filterOf(Forgiven, () => rx.of('forgiven')),
  // The default filter of Nest 11.2 would answer this with an error, and Kafka would not retry.
  filterOf(micro.KafkaRetriableException, (error) => rx.throwError(() => error)),
];

const fail = (error) => {
  throw error;
};

function handle({ name, act }, suffix = '') {
  const times = note(name, `handler${suffix}`);
  const isFirst = times === 1;
  const end = () => note(name, `end${suffix}`);
  // A pattern's second handler ends last, however busy the machine is.
  const turn = () => (suffix ? reached(name, 'end', times).then(() => sleep(15)) : sleep(15));
  const later = (fn) => turn().then(() => (end(), fn()));
  const stream = rx.interval(8).pipe(rx.take(3), rx.tap({ complete: end }));
  const failing = (error) => later(() => (isFirst ? fail(error) : 'done'));

  switch (act) {
    case 'streams':
      return stream;
    case 'stream fails':
      return isFirst
        ? rx.concat(
            stream,
            rx.throwError(() => new Refusal()),
          )
        : stream;
    case 'throws at once':
      return fail(new Refusal());
    case 'throws':
      return failing(new Refusal());
    case 'throws an RpcException':
      return failing(new micro.RpcException('no stock'));
    case 'asks for a retry':
      return failing(new micro.KafkaRetriableException('again'));
    case 'filter translates':
      return failing(new Translated());
    case 'filter forgives':
      return failing(new Forgiven());
    case 'second throws':
      return suffix ? failing(new Refusal()) : later(() => 'done');
    default:
      return later(() => 'done');
  }
}

/** A request-scoped provider, for the controllers that have that scope. */
export const tenant = {
  provide: 'tenant',
  scope: common.Scope.REQUEST,
  inject: [micro.CONTEXT],
  async useFactory(request) {
    const { name, act } = request.getData();
    await sleep(1);
    note(name, 'factory');
    if (act !== 'factory throws') return { name };
    settle(request.getContext(), false);
    throw new Refusal();
  },
};

/** A controller with one handler, which has these decorators. */
export function controllerOf(decorators, { scope, suffix } = {}) {
  class Controller {
    constructor(tenant) {
      if (tenant) note(tenant.name, 'constructor');
    }
    handle(data) {
      return handle(data, suffix);
    }
  }
  if (scope) common.Inject('tenant')(Controller, undefined, 0);
  micro.Payload(pipe)(Controller.prototype, 'handle', 0);
  const guards = suffix ? [] : [common.UseGuards(guard)];
  decorate(Controller, [...decorators, ...guards, common.UseFilters(...filters)], 'handle');
  return decorate(Controller, [common.Controller({ scope })]);
}

export const intercepted = () =>
  common.UseInterceptors({ intercept: (_host, next) => next.handle() });
