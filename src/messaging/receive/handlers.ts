// Wraps a consumer's handlers.
import { run } from '../../runtime/active.js';
import { debug, IS_DEBUGGING } from '../../runtime/debug.js';
import { layerOn } from '../../runtime/layers.js';
import type { SettingsSource } from '../../runtime/settings.js';
import { shared } from '../../runtime/shared.js';
import { holdSpan } from '../../runtime/spans.js';
import { expectFunction } from '../../values/expect.js';
import { handleBatch, handleMessage } from './consumer.js';
import { incomingFromClient, incomingOf } from './incoming.js';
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

  function wrapper(this: This, ...args: Args): Result {
    const call = (): Result => handler.apply(this, args);
    const located = locate?.(...args);
    const message = located ? located[0] : (args[0] as M);
    if (!message) return source.current().enabled ? run(undefined, call) : call();

    const route = located?.[1];
    const incoming = isClients
      ? incomingFromClient(definition, source, message, route)
      : incomingOf(definition, source, undefined, message, route);
    // A root stands in for the client where there is none to wrap, as for a BullMQ worker.
    const options = isClients ? outer.options : source.rootOptions;
    if (options && (isClients || !originOf(definition, message))) {
      noteOrigin(definition, message, { options, route });
    }

    const doneAt = incoming.settings.enabled ? definition.doneCallbackAt?.(args) : undefined;
    if (doneAt === undefined) return handleMessage(definition, incoming, call);
    return handleMessage(definition, incoming, () =>
      untilDone(message as object, args, doneAt, call),
    );
  }
  return register(wrapper, handler, source, kind);
}

/** Calls a handler whose work ends when it calls the callback at `doneAt`, or when it throws. */
function untilDone<Result>(
  message: object,
  args: unknown[],
  doneAt: number,
  call: () => Result,
): Result {
  const done = args[doneAt] as (...answer: unknown[]) => unknown;
  const release = holdSpan(message);
  args[doneAt] = (...answer: unknown[]) => {
    release(answer[0]);
    return done(...answer);
  };
  try {
    return call();
  } catch (error) {
    release();
    throw error;
  }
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
    const own = source.options;
    if (own) {
      for (const message of messages) {
        const earlier = originOf(definition, message);
        const options = earlier ? source.over(earlier.options) : own;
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
  const earlierLayer = earlier.layer ?? { options: earlier.options, below: [] };
  return {
    handler: earlier.handler as F,
    source: outer.withLayer(layerOn(outer.layer, earlierLayer)),
  };
}

function register<M, F extends (...args: never[]) => unknown>(
  wrapper: F,
  handler: { length: number },
  { options = {}, layer }: SettingsSource<M>,
  kind: string,
): F {
  if (IS_DEBUGGING) debug('wrap', { handler: kind });
  shared.handlers.set(wrapper, { handler, options, kind, layer });
  // Some clients look at how many parameters a handler has, to decide what to pass to it.
  return Object.defineProperty(wrapper, 'length', { value: handler.length });
}
