// An application that sends requests and events to itself, on a connection that starts cold.
import { controllerOf, intercepted, tenant } from '../controllers.mjs';
import {
  common,
  facts,
  micro,
  moduleOf,
  NestFactory,
  outcomeOf,
  QUIET,
  reached,
  request,
  tracing,
} from '../harness.mjs';
import { prepare, withOptions } from '../transports.mjs';

const REQUESTS = ['plain', 'intercepted', 'scoped'];
const ACTS = [
  ...['waits', 'streams', 'stream fails', 'throws', 'throws at once', 'throws an RpcException'],
  ...['guard throws', 'guard refuses', 'pipe throws', 'filter translates', 'filter forgives'],
];

export default async function messages(transport, shape) {
  const scope = `${transport}/${shape}`;
  const { id, config, patternOf } = await prepare(transport, REQUESTS, ['event', 'shared']);
  facts[scope] = { id };
  const isKafka = transport === 'Kafka';
  const isRabbitMq = transport.startsWith('RabbitMQ');
  const { MessagePattern, EventPattern } = micro;
  const listenedTo = (word) => (config.options.wildcards ? `*.${word}` : patternOf(word));

  const root = moduleOf({
    imports: [micro.ClientsModule.register([{ name: 'client', ...config }]), ...tracing()],
    providers: [tenant],
    controllers: [
      controllerOf([MessagePattern(listenedTo('plain'))]),
      controllerOf([MessagePattern(listenedTo('intercepted')), intercepted()]),
      controllerOf([MessagePattern(listenedTo('scoped'))], { scope: common.Scope.REQUEST }),
      controllerOf([EventPattern(listenedTo('event'))]),
      controllerOf([EventPattern(listenedTo('shared'))]),
      controllerOf([EventPattern(listenedTo('shared'))], { suffix: ' 2' }),
    ],
  });
  const server = isRabbitMq ? withOptions(config, { noAck: false, prefetchCount: 5 }) : config;

  let app;
  if (shape === 'hybrid') {
    app = await NestFactory.create(root, QUIET);
    app.connectMicroservice(server);
    await app.startAllMicroservices();
  } else {
    app = await NestFactory.createMicroservice(root, { ...server, ...QUIET });
    await app.listen();
  }
  const client = app.get('client');
  if (isKafka) for (const word of REQUESTS) client.subscribeToResponseOf(patternOf(word));

  function ask(word, act) {
    const name = `${scope}/${word}/${act}`;
    return request(name, () => outcomeOf(name, client.send(patternOf(word), { name, act })));
  }
  function tell(word, act, deliveries = 1) {
    const name = `${scope}/${word}/${act}`;
    return request(name, async () => {
      const { error } = await outcomeOf(name, client.emit(patternOf(word), { name, act }));
      await reached(name, word === 'shared' ? 'end 2' : 'end', deliveries);
      return { error };
    });
  }

  // In a hybrid application, these come before any lifecycle hook.
  await Promise.all(['first', 'second', 'third'].map((act) => ask('plain', act)));
  if (shape === 'hybrid') await app.listen(0, '127.0.0.1');
  await Promise.all([tell('event', 'waits'), tell('event', 'streams'), tell('shared', 'waits')]);

  await Promise.all(REQUESTS.flatMap((word) => ACTS.map((act) => ask(word, act))));
  await ask('scoped', 'factory throws');
  // Kafka delivers an event again if its handler has failed.
  await tell('event', 'throws', isKafka ? 2 : 1);
  await tell('event', 'stream fails', isKafka ? 2 : 1);
  await tell('shared', 'second throws', isKafka ? 2 : 1);
  if (isKafka) await ask('plain', 'asks for a retry');
  if (isRabbitMq) await tell('event', 'nacks', 2);
}
