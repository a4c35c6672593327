import { defineAdapter, type Messages, type Options, type TraceContext } from '../../src/index.js';
import { copyWithClass } from '../../src/kit.js';
import { refuseLookalike } from '../common/lookalikes.js';
import { definition, isEmpty } from './definition.js';
import type { PubSubDelivery, PubSubMessage, ReceivedMessage } from './types.js';
import { instrumentOf } from './wrap.js';

export type {
  PubSubDelivery,
  PubSubMessage,
  PushBody,
  PushRequest,
  ReceivedMessage,
} from './types.js';

const adapter = defineAdapter(definition);

/** By this mark a client that an earlier release has wrapped knows a listener from `wrapHandler`. */
const IS_WRAPPED = Symbol.for('trace-carrier.pubsub.listener');

/**
 * Traces a `PubSub` with every topic and subscription that it gives from now on, or one topic or
 * subscription. Returns the same object.
 *
 * It traces `publishMessage`, `publish`, `publishJSON`, `flowControlled()` and every `message`
 * listener. A publish callback runs in its sender's context. A message with neither data nor
 * attributes gets no context, so that the client still refuses it. `modAck(0)` counts as a `nack`.
 *
 * With `enableOpenTelemetryTracing` the client still makes its own spans, and the message carries
 * this library's context.
 */
export function wrapClient<
  C extends
    | { topic: unknown }
    | { subscription: unknown }
    | { publishMessage: unknown }
    | { emit: unknown },
>(client: C, options?: Options<PubSubMessage>): C {
  refuseLookalike(client, 'pubsub');
  return adapter.wrapClient(client, options, instrumentOf(client));
}

/** Runs a `message` listener, or a push or Cloud Functions handler, in each message's context. */
export function wrapHandler<
  Result,
  Args extends unknown[] = [message: ReceivedMessage],
  This = unknown,
>(
  handler: (this: This, ...args: Args) => Result,
  options?: Options<PubSubMessage>,
): (this: This, ...args: Args) => Result {
  return Object.defineProperty(adapter.wrapHandler(handler, options), IS_WRAPPED, { value: true });
}

/**
 * A copy of the options of `publishMessage`, with `context` in its attributes.
 *
 * It also takes a message for `v1.PublisherClient`. It makes no span and sees one message at a
 * time, so leave room for the contexts in a request that is near 10 MB.
 */
export function inject<M extends PubSubMessage>(
  context: TraceContext | undefined,
  message: M,
  options?: Options<M>,
): M & { attributes?: Record<string, string> } {
  const copy = isEmpty(message)
    ? copyWithClass(message)
    : adapter.inject(context, message, options);
  return copy as M & { attributes?: Record<string, string> };
}

/** The context on a message, on a push request or its body, or on a CloudEvent of one. */
export function extract(
  delivery: PubSubDelivery,
  options?: Options<PubSubMessage>,
): TraceContext | undefined {
  return adapter.extract(delivery as PubSubMessage, options);
}

/**
 * Calls `fn` in the context of a message, a push request or its body, a CloudEvent, or one of the
 * `receivedMessages` of a `pull`.
 */
export function withMessage<Result>(
  delivery: PubSubDelivery,
  fn: () => Result,
  options?: Options<PubSubMessage>,
): Result {
  return adapter.withMessage(delivery as PubSubMessage, fn, options);
}

/** For `for await`. Each turn of the loop's body runs in the context of its message. */
export function withMessages<M extends PubSubDelivery>(
  messages: Messages<M>,
  options?: Options<PubSubMessage>,
): AsyncIterable<M> {
  return adapter.withMessages(messages as Messages<M & PubSubMessage>, options);
}
