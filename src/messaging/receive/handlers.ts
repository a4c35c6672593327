// Wraps a consumer's handlers.
import { debug, IS_DEBUGGING } from '../../runtime/debug.js';
import { layerOn } from '../../runtime/option-layers.js';
import { quietly } from '../../runtime/settings.js';
import { shared } from '../../runtime/shared.js';
import { expectFunction } from '../../values/expect.js';
import type { Route } from '../definition.js';
import { untilDone } from './answers.js';
import { handleBatch, handleMessage, outsideContext } from './consumer.js';
import { incomingOf, noteOrigin, type Recipient } from './incoming.js';

export type Handler<This, Args extends unknown[], Result> = (this: This, ...args: Args) => Result;

/** Finds the message, and perhaps its route, among a handler's arguments. */
export type LocateMessage<Args extends unknown[], M, R> = (
  ...args: Args
) => [message: M | null | undefined, route?: R];

/** Finds the messages, and perhaps their route, among a batch handler's arguments. */
export type LocateBatch<Args extends unknown[], M, R> = (
  ...args: Args
) => [messages: readonly M[], route?: R];

/** If the `way` is `'client'`, `outer` has a client's options, which then go with each message. */
export function wrapMessageHandler<This, Args extends unknown[], Result>(
  outer: Recipient,
  way: 'client' | 'handler',
  handler: Handler<This, Args, Result>,
  locate: LocateMessage<Args, unknown, Route> = (...args) => [args[0]],
): Handler<This, Args, Result> {
  return wrap(outer, 'message', handler, (recipient, args, call) => {
    const { definition, source } = recipient;
    const [message, route] = locate(...args);
    if (!message) return source.current().enabled ? outsideContext(call) : call();

    const incoming = incomingOf(recipient, way, message, route);
    // A root stands in for the client where there is none to wrap, as for a BullMQ worker.
    const options = way === 'client' ? outer.source.options : source.rootOptions;
    if (options && (way === 'client' || !incoming.delivery.options)) noteOrigin(incoming, options);

    const doneAt = incoming.settings.enabled ? definition.doneCallbackAt?.(args) : undefined;
    const work = doneAt === undefined ? call : () => untilDone(message, args, doneAt, call);
    return handleMessage(incoming, work);
  });
}

export function wrapBatchHandler<This, Args extends unknown[], Result>(
  outer: Recipient,
  handler: Handler<This, Args, Result>,
  locate: LocateBatch<Args, unknown, Route> = (...args) => [args[0] as unknown[]],
): Handler<This, Args, Result> {
  return wrap(outer, 'batch', handler, (recipient, args, call) => {
    const { definition, source } = recipient;
    const [located, route] = locate(...args);
    const members = (Array.isArray(located) ? located : []).map((message: unknown) => {
      const incoming = incomingOf(recipient, 'batch', message, route);
      // The handler enters each message with `withMessage`, which must not trust it any more than this.
      if (source.options) noteOrigin(incoming, source.over(incoming.delivery.options));
      return incoming;
    });

    if (!(members[0]?.settings ?? source.current()).enabled) return call();
    const { system } = definition;
    if (IS_DEBUGGING) {
      debug('batch', { system, destination: route?.destination, messages: String(members.length) });
    }
    return handleBatch(system, members, call);
  });
}

/**
 * For a client's other callbacks about a message, such as its events. Calls `fn` in the context of
 * the message, by the options of `handler`, which is a wrapped one. It starts no span, but `fn` runs
 * under that of the message once there is one. A `withMessage` in `fn` starts none either, unless
 * `fn` `mayHandle` the message itself.
 */
export function besideHandler<T>(
  handler: object,
  message: unknown,
  fn: () => T,
  { mayHandle = false } = {},
): T {
  const recipient = shared.handlers.get(handler)?.recipient as Recipient | undefined;
  if (!recipient?.source.current().enabled) return fn();
  if (!message) return outsideContext(fn);
  const incoming = incomingOf(recipient, 'listener', message);
  // The handler has reported what is wrong with the message.
  if (incoming.delivery.processings) incoming.settings = quietly(incoming.settings);
  incoming.delivery.isInListener = !mayHandle;
  try {
    return handleMessage(incoming, fn);
  } finally {
    incoming.delivery.isInListener = false;
  }
}

/**
 * A handler that this adapter has wrapped already is wrapped anew, so that it acts once, and the
 * options that it has stand. Another adapter's wrapper reads other messages, so it stays.
 */
function wrap<This, Args extends unknown[], Result>(
  { definition, source: outer }: Recipient,
  takes: 'message' | 'batch',
  given: Handler<This, Args, Result>,
  enter: (recipient: Recipient, args: Args, call: () => Result) => Result,
): Handler<This, Args, Result> {
  expectFunction(given, 'handler');
  const kind = `${definition.system} ${takes}`;
  const wrapped = shared.handlers.get(given);
  const earlier = (wrapped?.kind ?? kind) === kind ? wrapped : undefined;
  const handler = (earlier?.handler ?? given) as typeof given;
  const earlierLayer = earlier && (earlier.layer ?? { options: earlier.options, below: [] });
  const source = earlierLayer ? outer.withLayer(layerOn(outer.layer, earlierLayer)) : outer;
  const recipient = { definition, source };

  function wrapper(this: This, ...args: Args): Result {
    return enter(recipient, args, () => handler.apply(this, args));
  }
  if (IS_DEBUGGING) debug('wrap', { handler: kind });
  const { options = {}, layer } = source;
  shared.handlers.set(wrapper, { handler, options, kind, layer, recipient });
  // Some clients look at how many parameters a handler has, to decide what to pass to it.
  Object.defineProperty(wrapper, 'length', { value: handler.length });
  return Object.defineProperty(wrapper, 'name', { value: handler.name });
}
