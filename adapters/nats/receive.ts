// How the messages of a subscription reach the application: by a callback or by iteration.
import type { Receiver } from '../../src/index.js';
import { besideHandler } from '../../src/kit.js';
import { isFromStream } from './answers.js';
import { getter } from './headers.js';
import { isApplicationSubject, isOwnInbox } from './subjects.js';
import type { Msg, NatsMessage, NatsRoute } from './types.js';
import { surelyHasNoStatus } from './undecoded.js';

export const LOOP: string =
  "for await (const message of withMessages(messages)) { … }, from 'trace-carrier/nats'.";
const STREAM_CURE = `${LOOP} Give a consumer's callback to wrapHandler.`;

export type SubscriptionCallback = (this: unknown, error: unknown, message: Msg) => unknown;

/**
 * The message in a subscription's `(error, message)` or a JetStream consumer's `(message)`. There is
 * none in a call for an error or for a status.
 */
export function locateMessage(first: unknown, second: unknown): NatsMessage | undefined {
  const given = first ? first : second;
  if (typeof given !== 'object' || given === null) return undefined;
  const isError = given === first && !('data' in given || 'headers' in given);
  const message = given as NatsMessage;
  return isError || isStatus(message) ? undefined : message;
}

/** A heartbeat, a flow control request or a "no responders", which the server itself sends. */
function isStatus(message: NatsMessage): boolean {
  try {
    if (surelyHasNoStatus(message)) return false;
    const { headers } = message;
    if (!headers?.code || message.data?.length) return false;
    return getter.get(headers, 'traceparent') === undefined;
  } catch {
    // The client throws for a header that it cannot decode. That is reported when it is read.
    return false;
  }
}

/**
 * The client calls back from its socket, where the context is that of whichever request opened the
 * connection. No callback is left to run in that.
 */
export function wrapCallback(
  callback: SubscriptionCallback,
  subject: string,
  subscription: NatsRoute,
  receiver: Receiver<NatsMessage, NatsRoute>,
): SubscriptionCallback {
  // The callback of such a subscription is the client's own, which hands the message on.
  const isClientsOwn =
    !isApplicationSubject(subject) || isOwnInbox(subject, subscription.connection);
  const route = !isClientsOwn && isEndpoint(callback) ? asEndpoint(subscription) : subscription;
  const traced = receiver.wrapHandler(callback, (error, message) => [
    locateMessage(error, message),
    route,
  ]);

  return function (error, message) {
    // So is that of a JetStream consumer. The message's span is made where it is handled, by
    // `wrapHandler` or `withMessage`. Code that uses neither still continues the sender's trace.
    const isStored = !error && isFromStream(message);
    if (!isClientsOwn && !isStored) return traced.call(this, error, message);

    if (!error) receiver.received(message, route, isStored ? STREAM_CURE : undefined);
    const call = (): unknown => callback.call(this, error, message);
    return besideHandler(traced, isStored ? message : undefined, call, { mayHandle: true });
  };
}

/**
 * A service subscribes as any application does. Only its callback gives it away, which keeps the
 * endpoint's statistics. A minifier leaves the name of that method as it is.
 */
function isEndpoint(callback: SubscriptionCallback): boolean {
  return Function.prototype.toString.call(callback).includes('.stats.countLatency(');
}

/** No requester is likely to wait longer than 30 seconds. */
function asEndpoint(route: NatsRoute): NatsRoute {
  const { connection: client = {} } = route;
  const closing = { client, onClose: (listener: () => void) => client.closed?.().then(listener) };
  return { ...route, replyWait: { longestWaitMs: 30_000, closing } };
}

/** Has `note` called for each message that is taken from `messages`, and returns the same object. */
export function noteIterated<T>(messages: T, note: (message: NatsMessage) => void): T {
  const iterable = messages as Partial<AsyncIterable<NatsMessage>> | undefined;
  const iterate = iterable?.[Symbol.asyncIterator];
  // A user's mock may give anything.
  if (!iterable || typeof iterate !== 'function' || !Object.isExtensible(iterable)) return messages;

  iterable[Symbol.asyncIterator] = function () {
    const iterator = iterate.call(this);
    const next = iterator.next.bind(iterator);
    iterator.next = async () => {
      const step = await next();
      if (!step.done) note(step.value);
      return step;
    };
    return iterator;
  };
  return messages;
}
