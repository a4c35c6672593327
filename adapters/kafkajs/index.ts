import { defineAdapter, type Messages, type Options, type TraceContext } from '../../src/index.js';
import { definition } from '../kafka/definition.js';
import type { KafkaMessage } from '../kafka/types.js';
import { kafkaInstrument } from './kafka.js';
import type { EachBatch, EachMessage } from './types.js';
import {
  type BatchPayload,
  consumerInstrument,
  locateBatch,
  locateMessage,
  type MessagePayload,
} from './consumer.js';
import { producerInstrument } from './producer.js';

export { getter, setter } from '../kafka/headers.js';
export type { KafkaMessage } from '../kafka/types.js';
export type { ConsumedMessage, EachBatch, EachMessage } from './types.js';

const adapter = defineAdapter(definition);

/** Traces every producer and consumer that a `Kafka` makes from now on, and returns the same object. */
export function wrapKafka<K extends { producer: unknown } | { consumer: unknown }>(
  kafka: K,
  options?: Options<KafkaMessage>,
): K {
  return adapter.wrapClient(kafka, options, kafkaInstrument(kafka), 'kafka');
}

/**
 * Traces `send` and `sendBatch`, in transactions too, and returns the same producer.
 *
 * A partitioner of your own gets a copy of each message, with trace headers. Under `wrapKafka` it
 * gets your own message.
 */
export function wrapProducer<P extends { send: unknown } | { sendBatch: unknown }>(
  producer: P,
  options?: Options<KafkaMessage>,
): P {
  return adapter.wrapClient(producer, options, producerInstrument(producer));
}

/** Wraps the `eachMessage` or `eachBatch` that `run` is given, and returns the same consumer. */
export function wrapConsumer<C extends { run: unknown }>(
  consumer: C,
  options?: Options<KafkaMessage>,
): C {
  return adapter.wrapClient(consumer, options, consumerInstrument(consumer, {}), 'consumer');
}

/** Runs an `eachMessage` handler in each message's context. */
export function wrapHandler<Result, Payload extends MessagePayload = EachMessage, This = unknown>(
  handler: (this: This, payload: Payload) => Result,
  options?: Options<Payload['message']>,
): (this: This, payload: Payload) => Result {
  return adapter.wrapHandler(handler, options, (payload) => locateMessage(payload));
}

/** Runs an `eachBatch` handler in no single message's context. `withMessage` enters one. */
export function wrapBatchHandler<Result, Payload extends BatchPayload = EachBatch, This = unknown>(
  handler: (this: This, payload: Payload) => Result,
  options?: Options<Payload['batch']['messages'][number]>,
): (this: This, payload: Payload) => Result {
  return adapter.wrapBatchHandler(handler, options, (payload) => locateBatch(payload));
}

/**
 * A copy of the message, with `context` in its headers. It cannot see the rest of a batch.
 *
 * A wrapped send gives all its messages the active context. To mix traces in one send, inject each
 * message's own, as in `inject(extract(order), { value: order.value })`. Unlike a wrapped producer,
 * `inject` keeps no margin for `compression`.
 */
export function inject<M extends KafkaMessage>(
  context: TraceContext | undefined,
  message: M,
  options?: Options<M>,
): M & { headers: M extends { headers: object } ? M['headers'] : Record<string, string> } {
  return adapter.inject(context, message, options) as ReturnType<typeof inject<M>>;
}

/** The context on a message. */
export function extract<M extends KafkaMessage>(
  message: M,
  options?: Options<M>,
): TraceContext | undefined {
  return adapter.extract(message, options);
}

/** Calls `fn` in the message's context. */
export function withMessage<M extends KafkaMessage, Result>(
  message: M,
  fn: () => Result,
  options?: Options<M>,
): Result {
  return adapter.withMessage(message, fn, options);
}

/** For `for await`. Each turn of the loop's body runs in the context of its message. */
export function withMessages<M extends KafkaMessage>(
  messages: Messages<M>,
  options?: Options<M>,
): AsyncIterable<M> {
  return adapter.withMessages(messages, options);
}
