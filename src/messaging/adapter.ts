// Makes an adapter's functions from the facts about its client.
import type { Room } from '../carrier/carrier.js';
import { accessWith } from '../carrier/default-carrier.js';
import { CORE_RULES } from '../runtime/option-rules.js';
import type { Options } from '../runtime/options.js';
import { SettingsSource } from '../runtime/settings.js';
import { expect, expectFunction, expectInstance } from '../values/expect.js';
import type { TraceContext } from '../values/trace-context.js';
import { type Instrument, recipientOf, wrapClient } from './client.js';
import { extractFrom, handleMessage } from './receive/consumer.js';
import { incomingOf } from './receive/incoming.js';
import type { AdapterDefinition, ResolvedDefinition, Route } from './definition.js';
import {
  type Handler,
  type LocateBatch,
  type LocateMessage,
  wrapBatchHandler,
  wrapMessageHandler,
} from './receive/handlers.js';
import { loopOver, type Messages } from './receive/loop.js';
import { noteEntered } from './receive/unentered.js';
import { injectIntoCopy } from './send/inject.js';

/** The functions of an adapter. None of them needs its `this`. */
export interface Adapter<M, R extends Route = Route, Own = unknown> {
  /** A copy of the message with `context`, fitted to the room, in place of any that it had. */
  inject: <T extends M>(
    context: TraceContext | undefined,
    message: T,
    options?: Options<T> & Own,
    route?: R,
  ) => T;
  /** The context on the message. */
  extract: <T extends M>(message: T, options?: Options<T> & Own) => TraceContext | undefined;
  /**
   * Calls `fn` in the message's context. For the message that is being handled already, it starts
   * no second span, unless its options lead to another trace.
   */
  withMessage: <T extends M, Result>(
    message: T,
    fn: () => Result,
    options?: Options<T> & Own,
  ) => Result;
  /**
   * For `for await`. Each turn of the loop's body runs in its message's context.
   *
   * A turn's span fails only if the body calls `recordError` or refuses the message. It does not
   * include the wait for the next message, or work that the turn does not await. With Sentry, and
   * with OpenTelemetry's SDK before 2.12, this uses the context manager's private store.
   */
  withMessages: <T extends M>(
    messages: Messages<T>,
    options?: Options<T> & Own,
  ) => AsyncIterable<T>;
  /** `locate` finds the message among the handler's arguments. By default it is the first. */
  wrapHandler: <This, Args extends unknown[], Result>(
    handler: Handler<This, Args, Result>,
    options?: Options<M> & Own,
    locate?: LocateMessage<Args, M, R>,
  ) => Handler<This, Args, Result>;
  /** The handler runs in no single message's context. */
  wrapBatchHandler: <This, Args extends unknown[], Result>(
    handler: Handler<This, Args, Result>,
    options?: Options<M> & Own,
    locate?: LocateBatch<Args, M, R>,
  ) => Handler<This, Args, Result>;
  /**
   * Calls `instrument` to replace the client's methods, unless the client is wrapped already. An
   * object that is both a producer and a consumer, say, is wrapped once in each `role`.
   */
  wrapClient: <C extends object>(
    client: C,
    options: (Options<M> & Own) | undefined,
    instrument: Instrument<M, R>,
    role?: string,
  ) => C;
}

/** Builds an adapter, with every option, event and span, from the facts about a client. */
export function defineAdapter<M, H = object, R extends Route = Route, Own = unknown>(
  facts: AdapterDefinition<M, H, R, Own>,
): Adapter<M, R, Own> {
  const definition = resolve(facts as AdapterDefinition<M, H, R>);
  const rules = new Map([...CORE_RULES, ...Object.entries(definition.options ?? {})]);
  const defaults = new SettingsSource<M>(definition.system, rules);
  const recipient = recipientOf(definition, defaults);

  return {
    inject<T extends M>(
      context: TraceContext | undefined,
      message: T,
      options?: object,
      route?: R,
    ): T {
      const settings = defaults.forCall(options);
      expectFunction(definition.copy, 'copy');
      if (context !== undefined) expectInstance(context, 'context', 'TraceContext');
      return injectIntoCopy({ definition, settings }, context, message, route) as T;
    },

    extract(message, options) {
      return extractFrom(incomingOf(recipient, undefined, message, undefined, options));
    },

    withMessage(message, fn, options) {
      expectFunction(fn, 'fn');
      return handleMessage(incomingOf(recipient, 'withMessage', message, undefined, options), fn);
    },

    withMessages(messages, options) {
      // A mistake in the options throws here, even if there is no message.
      defaults.forCall(options);
      return loopOver(messages, (each) =>
        incomingOf(recipient, 'withMessage', each, undefined, options),
      );
    },

    wrapHandler(handler, options, locate) {
      const own = recipientOf(definition, defaults.withOptions(options));
      return wrapMessageHandler(own, 'handler', handler, locate);
    },

    wrapBatchHandler(handler, options, locate) {
      // Whoever asks for this has chosen to handle messages together, and needs no warning of that.
      noteEntered(definition.system);
      const own = recipientOf(definition, defaults.withOptions(options));
      return wrapBatchHandler(own, handler, locate);
    },

    wrapClient(client, options, instrument, role) {
      wrapClient(definition, defaults.withOptions(options), client, instrument, role);
      return client;
    },
  };
}

function resolve<M, H, R extends Route>(
  definition: AdapterDefinition<M, H, R>,
): ResolvedDefinition<M, H, R> {
  expect(typeof definition.system === 'string', 'system', 'a string');
  expectFunction(definition.headers, 'headers');

  const access = accessWith(definition);
  const roomInHeaders = (message: M): Room =>
    access.setter.room?.(definition.headers(message) as H) ?? {};
  const room = definition.room ?? (access.setter.room && roomInHeaders);
  return { ...definition, access, room };
}
