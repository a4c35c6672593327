// Wraps a consumer's handlers.
import { run } from '../../runtime/active.js';
import type { SettingsSource } from '../../runtime/settings.js';
import { shared } from '../../runtime/shared.js';
import { expectFunction } from '../../values/expect.js';
import { handleBatch, handleMessage, incomingFromClient, incomingOf } from './consumer.js';
import type { ResolvedDefinition, Route } from '../definition.js';
import { noteOrigin, originOf } from './origins.js';

export type Handler<This, Args extends unknown[], Result> = (this: This, ...args: Args) => Result;

/** Finds the message, and perhaps its route, among a handler's arguments. */
export type LocateMessage<Args extends unknown[], M, R> = (
  ...args: Args
) => [message: M | null | undefined, route?: R];

/** Finds the messages, and perhaps their route, among a batch handler's arguments. */
export type LocateBatch<Args extends unknown[], M, R> = (
  ...args: Args
) => [messages: readonly M[], route?: R];

/** `isClients` says that `outer` has a client's options, which then go with each message. */
export function wrapMessageHandler<M, H, R extends Route, This, Args extends unknown[], Result>(
  definition: ResolvedDefinition<M, H, R>,
  outer: SettingsSource<M>,
  given: Handler<This, Args, Result>,
  locate: LocateMessage<Args, M, R> | undefined,
  isClients: boolean,
): Handler<This, Args, Result> {
  const kind = `${definition.system} message`;
  const { handler, source } = withoutEarlierWrapper(given, kind, outer);
  const passesOptionsOn = isClients && outer.hasOptions;

  function wrapper(this: This, ...args: Args): Result {
    const call = (): Result => handler.apply(this, args);
    const located = locate?.(...args);
    const message = located ? located[0] : (args[0] as M);
    if (!message) return source.current().enabled ? run(undefined, call) : call();

    const route = located?.[1];
    const incoming = isClients
      ? incomingFromClient(definition, source, message, route)
      : incomingOf(definition, source, undefined, message, route);
    if (passesOptionsOn) noteOrigin(definition, message, { options: outer.options, route });
    return handleMessage(definition, incoming, call);
  }
  return register(wrapper, handler, source, kind);
}

export function wrapBatchHandler<M, H, R extends Route, This, Args extends unknown[], Result>(
  definition: ResolvedDefinition<M, H, R>,
  outer: SettingsSource<M>,
  given: Handler<This, Args, Result>,
  locate: LocateBatch<Args, M, R> | undefined,
): Handler<This, Args, Result> {
  const kind = `${definition.system} batch`;
  const { handler, source } = withoutEarlierWrapper(given, kind, outer);

  function wrapper(this: This, ...args: Args): Result {
    const call = (): Result => handler.apply(this, args);
    const [located, route] = locate ? locate(...args) : [args[0] as readonly M[]];
    const messages: readonly M[] = Array.isArray(located) ? located : [];

    // The handler enters each message with `withMessage`, which must not trust it any more than this.
    if (source.hasOptions) {
      for (const message of messages) {
        const earlier = originOf(definition, message);
        const options = earlier ? { ...earlier.options, ...source.options } : source.options;
        noteOrigin(definition, message, { options, route: route ?? earlier?.route });
      }
    }

    const clientOptions = originOf(definition, messages[0] as M)?.options;
    if (!source.forCall(undefined, clientOptions).enabled) return call();
    return handleBatch(definition, source, messages, route, call);
  }
  return register(wrapper, handler, source, kind);
}

/**
 * A handler that this adapter has wrapped already is wrapped anew, so that it acts once, and the
 * options that it has stand. Another adapter's wrapper reads other messages, so it stays.
 */
function withoutEarlierWrapper<M, F extends object>(
  given: F,
  kind: string,
  outer: SettingsSource<M>,
): { handler: F; source: SettingsSource<M> } {
  expectFunction(given, 'handler');
  const earlier = shared.handlers.get(given);
  const isSameKind = earlier !== undefined && (earlier.kind ?? kind) === kind;
  if (!isSameKind) return { handler: given, source: outer };
  return { handler: earlier.handler as F, source: outer.extend(earlier.options) };
}

function register<M, F extends (...args: never[]) => unknown>(
  wrapper: F,
  handler: { length: number },
  { options }: SettingsSource<M>,
  kind: string,
): F {
  shared.handlers.set(wrapper, { handler, options, kind });
  // Some clients look at how many parameters a handler has, to decide what to pass to it.
  return Object.defineProperty(wrapper, 'length', { value: handler.length });
}
