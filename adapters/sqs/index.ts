import type { Message, MessageAttributeValue } from '@aws-sdk/client-sqs';
import { defineAdapter, type Messages, type Options, type TraceContext } from '../../src/index.js';
import { definition } from './definition.js';
import type { SqsMessage } from './types.js';
import { instrumentClient } from './wrap.js';

export { getter, setter } from '../aws/headers.js';
export type { SqsMessage } from './types.js';

const adapter = defineAdapter(definition);

/**
 * Traces SendMessage and SendMessageBatch, makes ReceiveMessage ask for the trace attributes too,
 * and returns the same client.
 *
 * It asks for the W3C names, and for the aliases and formats that it reads. It adds system
 * attributes to the list that you use, `MessageSystemAttributeNames` or `AttributeNames`, or to
 * both if you use neither. That has been run only on emulators.
 *
 * An `AWSTraceHeader` of your own is rewritten if it belongs to the trace that is being sent or
 * replaced. One of another trace stays unless a restart purges it, and a traceparent without room
 * is then dropped. The header's other fields are passed on, such as the `Lineage` by which Lambda
 * detects loops.
 */
export function wrapClient<C extends { middlewareStack: object } | { send: unknown }>(
  client: C,
  options?: Options<SqsMessage>,
): C {
  return adapter.wrapClient(client, options, (sender, receiver) => {
    instrumentClient(client, sender, receiver);
  });
}

/** Runs a handler of one message in that message's context. */
export function wrapHandler<
  Result,
  Args extends [message: SqsMessage, ...rest: unknown[]] = [message: Message],
  This = unknown,
>(
  handler: (this: This, ...args: Args) => Result,
  options?: Options<Args[0]>,
): (this: This, ...args: Args) => Result {
  return adapter.wrapHandler(handler, options);
}

/** Runs a handler of many messages in no single one's context. `withMessage` enters one. */
export function wrapBatchHandler<
  Result,
  Args extends [messages: readonly SqsMessage[], ...rest: unknown[]] = [messages: Message[]],
  This = unknown,
>(
  handler: (this: This, ...args: Args) => Result,
  options?: Options<Args[0][number]>,
): (this: This, ...args: Args) => Result {
  return adapter.wrapBatchHandler(handler, options);
}

/** A copy of a SendMessage input or batch entry, with `context`. It cannot see the other entries. */
export function inject<M extends SqsMessage & { QueueUrl?: string | undefined }>(
  context: TraceContext | undefined,
  input: M,
  options?: Options<M>,
): M & { MessageAttributes: Record<string, MessageAttributeValue> } {
  const copy = adapter.inject(context, input, options, { destination: input.QueueUrl });
  return copy as ReturnType<typeof inject<M>>;
}

/**
 * The context on a received message or a Lambda record.
 *
 * A client that is not wrapped must ask for it, with `MessageAttributeNames: ['All']` and
 * `MessageSystemAttributeNames: ['AWSTraceHeader']`. For a span's age and attempt, it must also ask
 * for `SentTimestamp` and `ApproximateReceiveCount`.
 */
export function extract<M extends SqsMessage>(
  message: M,
  options?: Options<M>,
): TraceContext | undefined {
  return adapter.extract(message, options);
}

/** Calls `fn` in the context of a received message or a Lambda record. */
export function withMessage<M extends SqsMessage, Result>(
  message: M,
  fn: () => Result,
  options?: Options<M>,
): Result {
  return adapter.withMessage(message, fn, options);
}

/** For `for await`. Each turn of the loop's body runs in the context of its message. */
export function withMessages<M extends SqsMessage>(
  messages: Messages<M>,
  options?: Options<M>,
): AsyncIterable<M> {
  return adapter.withMessages(messages, options);
}
