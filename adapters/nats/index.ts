import { defineAdapter, type Messages, type Options, type TraceContext } from '../../src/index.js';
import { copyWithClass } from '../../src/kit.js';
import { refuseLookalike } from '../common/lookalikes.js';
import { definition } from './definition.js';
import { amended, mayNeedAmending } from './given-headers.js';
import { namesIn, unlessEmpty } from './headers.js';
import { locateMessage } from './receive.js';
import { asksForRepeats, isRepeatingSchedule } from './schedules.js';
import type { Msg, MsgHdrs, NatsMessage, PublishOptions } from './types.js';
import { instrumentConnection } from './wrap.js';

export { getter, setter } from './headers.js';
export type { Msg, MsgHdrs, NatsMessage, PublishOptions } from './types.js';

const adapter = defineAdapter(definition);

/**
 * Traces `publish`, `request` and subscriptions with a callback, and returns the same connection.
 * `requestMany`, `publishMessage` and a JetStream client on the connection go through these.
 *
 * A subscription that was made earlier stays as it was. Subjects under `$JS`, `$SYS`, `$SRV`, `$KV`
 * and `$O` are not traced, but the calls of a JetStream `apiPrefix` outside `$JS` are. The options
 * go with every message that the connection receives, except the result of `getMessage` and the
 * reply to a `respondRequest`, so pass them to `withMessage` there.
 *
 * A request's span fails if the request does, if JetStream refuses a publish, or if a service
 * answers with an error, whose code is the `error.type`. An inbox is left out of span names. That
 * is a subject that starts with `_INBOX` or the `inboxPrefix`, or has a token like a client's
 * random id of 22 characters.
 *
 * A call for an error, a timeout or a heartbeat runs in no context, and so does the callback of a
 * subscription to an inbox. A callback that the wrapper never sees, such as
 * `reconnectDelayHandler`, needs `AsyncLocalStorage.bind`.
 */
export function wrapConnection<
  C extends { publish: unknown } | { request: unknown } | { subscribe: unknown },
>(connection: C, options?: Options<NatsMessage>): C {
  refuseLookalike(connection, 'nats');
  return adapter.wrapClient(connection, options, (sender, receiver) => {
    instrumentConnection(connection, sender, receiver);
  });
}

/**
 * Runs a callback in each message's context: a subscription's `(error, message)` or a JetStream
 * consumer's `(message)`. A call for an error runs in no context.
 *
 * On a wrapped connection, it gives a span to a JetStream callback, and to your own subscription to
 * a push consumer's deliver subject. Around a service's endpoint, it records the class of what the
 * endpoint throws, which the service would hide.
 */
export function wrapHandler<
  Result,
  Args extends unknown[] = [error: Error | null, message: Msg],
  This = unknown,
>(
  handler: (this: This, ...args: Args) => Result,
  options?: Options<NatsMessage>,
): (this: This, ...args: Args) => Result {
  return adapter.wrapHandler(handler, options, (...args) => [locateMessage(args[0], args[1])]);
}

/**
 * A copy of the options of a publish, a request, a reply or a JetStream publish, with `context` in
 * its headers. Put the payload beside them, as `data`, to have it counted. A schedule that repeats
 * gets no context.
 *
 * It leaves room for the headers of JetStream's options, such as `msgID` and `expect`. It cannot
 * see the server, and one with `no_header_support` closes the connection of a client that sends a
 * header.
 */
export function inject<T extends object = PublishOptions>(
  context: TraceContext | undefined,
  publishOptions?: T & NatsMessage,
  options?: Options<NatsMessage>,
): T & { headers?: MsgHdrs } {
  const given: NatsMessage = publishOptions ?? {};
  const route = { destination: given.subject, sendOptions: given };
  const names = given.headers && namesIn(given.headers);
  const repeats =
    asksForRepeats(given) || (given.headers && names && isRepeatingSchedule(given.headers, names));
  // With no context, `restart` only removes the trace headers that were given.
  const { headers } = repeats
    ? adapter.inject(undefined, given, { ...options, mode: 'restart' }, route)
    : adapter.inject(context, given, options, route);

  const mayAmend = headers && names && mayNeedAmending(names);
  const copy = copyWithClass(given);
  copy.headers = unlessEmpty(mayAmend ? amended(headers) : headers);
  return copy as T & { headers?: MsgHdrs };
}

/**
 * The context on a message. The `Xraceparent` that nats-server 2.11 and 2.12 store is read too.
 */
export function extract<M extends NatsMessage>(
  message: M,
  options?: Options<M>,
): TraceContext | undefined {
  return adapter.extract(message, options);
}

/** Calls `fn` in the context of a message, such as one from an iterated subscription. */
export function withMessage<M extends NatsMessage, Result>(
  message: M,
  fn: () => Result,
  options?: Options<M>,
): Result {
  return adapter.withMessage(message, fn, options);
}

/** For `for await`. Each turn of the loop's body runs in the context of its message. */
export function withMessages<M extends NatsMessage>(
  messages: Messages<M>,
  options?: Options<M>,
): AsyncIterable<M> {
  return adapter.withMessages(messages, options);
}
