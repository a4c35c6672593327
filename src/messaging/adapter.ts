import { run } from '../runtime/active.js';
import {
  defaultGetter,
  defaultSetter,
  type Getter,
  type Room,
  type Setter,
} from '../carrier/carrier.js';
import type { AdapterDefinition, Route } from './definition.js';
import { expect, expectFunction, expectInstance } from '../values/expect.js';
import { fit } from './fit.js';
import { handle, handleBatch, readMessage } from './consumer.js';
import {
  applyOptions,
  DEFAULTS,
  modeFor,
  type Options,
  type Settings,
} from '../runtime/options.js';
import { createSender, type Sender } from './producer.js';
import { shared } from '../runtime/shared.js';
import type { TraceContext } from '../values/trace-context.js';

/** The functions of an adapter. None of them needs its `this`. */
export interface Adapter<M, R extends Route = Route> {
  /** A copy of the message with `context`, fitted to the room, in place of any that it had. */
  inject: <T extends M>(
    context: TraceContext | undefined,
    message: T,
    options?: Options<T>,
    route?: R,
  ) => T;
  extract: <T extends M>(message: T, options?: Options<T>) => TraceContext | undefined;
  /** Calls `fn` in the message's context. */
  withMessage: <T extends M, Result>(message: T, fn: () => Result, options?: Options<T>) => Result;
  /** `locate` finds the message among the handler's arguments. By default it is the first. */
  wrapHandler: <This, Args extends unknown[], Result>(
    handler: (this: This, ...args: Args) => Result,
    options?: Options<M>,
    locate?: (...args: Args) => [message: M | null | undefined, route?: R],
  ) => (this: This, ...args: Args) => Result;
  /** The handler runs in no single message's context. */
  wrapBatchHandler: <This, Args extends unknown[], Result>(
    handler: (this: This, ...args: Args) => Result,
    options?: Options<M>,
    locate?: (...args: Args) => [messages: readonly M[], route?: R],
  ) => (this: This, ...args: Args) => Result;
  /** Calls `instrument` to replace the client's methods, unless the client is wrapped already. */
  wrapClient: <C extends object>(
    client: C,
    options: Options<M> | undefined,
    instrument: (send: Sender<M, R>) => void,
  ) => C;
}

/** Builds an adapter, with every option, event and span, from the facts about a client. */
export function defineAdapter<M, H = object, R extends Route = Route>(
  definition: AdapterDefinition<M, H, R>,
): Adapter<M, R> {
  const { getter = defaultGetter as Getter<H>, setter = defaultSetter as Setter<H> } = definition;
  const roomInHeaders = (message: M): Room => setter.room?.(definition.headers(message) as H) ?? {};
  const client = { ...definition, getter, setter, room: definition.room ?? roomInHeaders };
  expect(typeof client.system === 'string', 'system', 'a string');
  expectFunction(client.headers, 'headers');
  const defaults: Settings<M> = { ...DEFAULTS, system: client.system };

  /** A handler that is wrapped already is wrapped anew, and the options that it has stand. */
  const wrapperFor =
    <Subject>(
      enter: <T>(
        target: typeof client,
        settings: Settings<M>,
        subject: Subject,
        route: R | undefined,
        fn: () => T,
      ) => T,
    ) =>
    <This, Args extends unknown[], Result>(
      given: (this: This, ...args: Args) => Result,
      outerOptions?: Options<never>,
      locate?: (...args: Args) => [Subject | null | undefined, R?],
    ): typeof given => {
      expectFunction(given, 'handler');
      const earlier = shared.handlers.get(given);
      const handler = (earlier?.handler ?? given) as typeof given;
      const options = applyOptions(applyOptions({}, outerOptions), earlier?.options);
      const settings = applyOptions(defaults, options);

      function wrapper(this: This, ...args: Args): Result {
        const [subject, route] = locate ? locate(...args) : [args[0] as Subject];
        const call = (): Result => handler.apply(this, args);
        return subject ? enter(client, settings, subject, route, call) : run(undefined, call);
      }
      shared.handlers.set(wrapper, { handler, options });
      return wrapper;
    };

  return {
    inject<T extends M>(
      context: TraceContext | undefined,
      message: T,
      options?: object,
      route?: R,
    ) {
      const settings = applyOptions(defaults, options);
      expectFunction(client.copy, 'copy');
      if (context === undefined) return client.copy?.(message) as T;
      expectInstance(context, 'context', 'TraceContext');
      return fit(client, settings, [message], route, () => ({ context }))[0] as T;
    },
    extract(message, options) {
      const settings = applyOptions(defaults, options);
      if (modeFor(settings, message) === 'restart') return undefined;
      return readMessage(client, settings, message).context;
    },
    withMessage(message, fn, options) {
      expectFunction(fn, 'fn');
      return handle(client, applyOptions(defaults, options), message, undefined, fn);
    },
    wrapHandler: wrapperFor<M>(handle),
    wrapBatchHandler: wrapperFor<readonly M[]>(handleBatch),
    wrapClient(target, options, instrument) {
      const settings = applyOptions(defaults, options);
      expect(target && typeof target === 'object', 'the client', 'an object');
      expect(!('then' in target), 'the client', 'awaited before it is wrapped');
      expectFunction(client.copy, 'copy');
      if (!shared.clients.has(target)) instrument(createSender(client, settings));
      shared.clients.add(target);
      return target;
    },
  };
}
