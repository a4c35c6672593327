// The handlers of @golevelup/nestjs-rabbitmq. They are wrapped where the package puts them on a
// channel, so an override of `createSubscriber`, or a spy on it, gets what its caller gave.
import type { Options } from '../../src/index.js';
import { holdSpan, isPlainPromise } from '../../src/kit.js';
import { type AmqpMessage, wrapBatchHandler } from '../../adapters/amqplib/index.js';
import { type Method, wrapMethod } from './members.js';

interface Subscription {
  queueOptions?: { consumerOptions?: object };
}

/** Each takes a handler, a subscription and a channel. */
export const SET_UP_METHODS: readonly string[] = [
  'setupSubscriberChannel',
  'setupRpcChannel',
  'setupBatchSubscriberChannel',
];

/** Marks the consume options of a batch subscriber. amqplib ignores an option that it does not know. */
export const FOR_BATCH = 'traceCarrierBatch';

/** `resumeConsumer` sets up a handler that has been wrapped already. */
const wrappers = new WeakSet<Method>();

export function traceHandlers(connection: object, options: Options): void {
  wrapMethod(connection, 'setupSubscriberChannel', withHeldSpans);
  wrapMethod(connection, 'setupRpcChannel', withHeldSpans);
  wrapMethod(connection, 'findRpcHandler', withHeldSpanInResult);
  wrapMethod(connection, 'setupBatchSubscriberChannel', (setUp) => withBatchSpans(setUp, options));
}

function withHeldSpans(setUp: Method): Method {
  return function (handler, ...rest) {
    return setUp.call(this, holdingSpan(handler as Method), ...rest);
  };
}

/** The RPC handlers of a named queue share one consumer, which looks them up for each message. */
function withHeldSpanInResult(find: Method): Method {
  return function (...args) {
    const entry = find.apply(this, args) as { handler: Method } | null;
    return entry && { ...entry, handler: holdingSpan(entry.handler) };
  };
}

/** A handler's arguments are the body, the message and the headers. */
function holdingSpan(handler: Method): Method {
  if (wrappers.has(handler)) return handler;
  const held = (...args: unknown[]): unknown => {
    const release = holdSpan(args[1] as object);
    try {
      const result = handler(...args);
      // The package nacks just after it has awaited the result, and the span is to show that.
      const releaseLater = (): void => queueMicrotask(release);
      if (isPlainPromise(result)) result.then(releaseLater, release);
      else queueMicrotask(releaseLater);
      return result;
    } catch (error) {
      release(error);
      throw error;
    }
  };
  wrappers.add(held);
  return held;
}

function withBatchSpans(setUp: Method, options: Options): Method {
  return function (handler, subscription, ...rest) {
    const traced = inBatchSpan(handler as Method, options);
    return setUp.call(this, traced, markedForBatch(subscription as Subscription), ...rest);
  };
}

/** A batch handler's arguments are the lists of the bodies, the messages and the headers. */
function inBatchSpan(handler: Method, options: Options): Method {
  if (wrappers.has(handler)) return handler;
  const inSpan = wrapBatchHandler(
    (_messages: readonly AmqpMessage[], args: unknown[]) => handler(...args),
    options,
  );
  const traced = (...args: unknown[]): unknown => inSpan(args[1] as AmqpMessage[], args);
  wrappers.add(traced);
  return traced;
}

function markedForBatch(subscription: Subscription): Subscription {
  const { queueOptions } = subscription;
  const consumerOptions = { ...queueOptions?.consumerOptions, [FOR_BATCH]: true };
  return { ...subscription, queueOptions: { ...queueOptions, consumerOptions } };
}
