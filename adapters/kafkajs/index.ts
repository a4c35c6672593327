import { expectFunction } from '../../src/values/expect.js';
import { defineAdapter, type Options, type TraceContext } from '../../src/index.js';
import { copyOf } from '../../src/messaging/copy.js';
import { definition } from './definition.js';
import type { EachBatch, EachMessage, KafkaMessage } from './types.js';

export { getter, setter } from './headers.js';
export type { ConsumedMessage, EachBatch, EachMessage, KafkaMessage } from './types.js';

const adapter = defineAdapter(definition);

interface TopicMessages {
  topic: string;
  messages: readonly KafkaMessage[];
}
type SendRecord = Partial<TopicMessages> & {
  topicMessages?: TopicMessages[];
  compression?: number;
};

/** What is used of a producer or a transaction. */
interface Producer {
  send: (record: SendRecord) => unknown;
  sendBatch: (batch: SendRecord) => unknown;
  transaction?: (...args: unknown[]) => Promise<Producer>;
  /** Only Confluent's producer has this. */
  flush?: unknown;
}

interface RunConfig {
  eachMessage?: (payload: EachMessage) => unknown;
  eachBatch?: (payload: EachBatch) => unknown;
}

/** Traces `send` and `sendBatch`, in transactions too, and returns the same producer. */
export function wrapProducer<P extends Record<'send' | 'sendBatch', unknown>>(
  target: P,
  options?: Options<KafkaMessage>,
): P {
  return adapter.wrapClient(target, options, (sender) => {
    const producer = target as Producer;
    const { send, sendBatch, transaction } = producer;
    for (const method of [send, sendBatch]) expectFunction(method, 'a producer method');

    const isNative = 'flush' in producer;
    const traceTopics = (
      { compression }: SendRecord,
      topics: TopicMessages[],
      deliver: (traced: TopicMessages[]) => unknown,
    ): unknown =>
      sender.many(
        topics.map(({ topic, messages }) => ({
          messages,
          route: { destination: topic, isCompressed: Boolean(compression), isNative },
        })),
        (traced) => deliver(topics.map((entry, at) => ({ ...entry, messages: traced[at] ?? [] }))),
      );

    // A call of the wrong shape goes to the client as it is, to get the client's own error.
    producer.send = function (record) {
      if (!hasMessages(record)) return send.call(this, record);
      return traceTopics(record, [copyOf(record)], ([traced]) => send.call(this, traced ?? record));
    };
    producer.sendBatch = function (batch) {
      const topics = batch?.topicMessages;
      if (!Array.isArray(topics) || !topics.every(hasMessages)) return sendBatch.call(this, batch);
      return traceTopics(batch, mergeTopics(topics), (topicMessages) =>
        sendBatch.call(this, { ...copyOf(batch), topicMessages }),
      );
    };
    if (transaction) {
      producer.transaction = async function (...args) {
        return wrapProducer(await transaction.apply(this, args), options);
      };
    }
  });
}

function hasMessages(record: SendRecord | undefined): record is SendRecord & TopicMessages {
  return Array.isArray(record?.messages);
}

/** kafkajs puts the entries for one topic into one record batch, so they share its cap. */
function mergeTopics(entries: TopicMessages[]): TopicMessages[] {
  const byTopic = new Map<string, KafkaMessage[]>();
  for (const { topic, messages } of entries) {
    const merged = byTopic.get(topic) ?? [];
    for (const message of messages) merged.push(message);
    byTopic.set(topic, merged);
  }
  return [...byTopic].map(([topic, messages]) => ({ topic, messages }));
}

/** Wraps the `eachMessage` or `eachBatch` that `run` is given, and returns the same consumer. */
export function wrapConsumer<C extends { run: unknown }>(
  target: C,
  options?: Options<KafkaMessage>,
): C {
  return adapter.wrapClient(target, options, () => {
    const consumer = target as { run: (config?: RunConfig) => unknown };
    const { run } = consumer;
    expectFunction(run, "a consumer's run");
    consumer.run = function (given) {
      const config = given && copyOf(given);
      if (config?.eachMessage) config.eachMessage = wrapHandler(config.eachMessage, options);
      if (config?.eachBatch) config.eachBatch = wrapBatchHandler(config.eachBatch, options);
      return run.call(this, config);
    };
  });
}

/** Runs an `eachMessage` handler in each message's context. */
export function wrapHandler<
  Result,
  Payload extends { message: KafkaMessage; topic?: string; partition?: number } = EachMessage,
  This = unknown,
>(
  handler: (this: This, payload: Payload) => Result,
  options?: Options<Payload['message']>,
): (this: This, payload: Payload) => Result {
  return adapter.wrapHandler(handler, options, ({ message, topic, partition }) => [
    message,
    { destination: topic, partition },
  ]);
}

/** Runs an `eachBatch` handler in no single message's context. `withMessage` enters one. */
export function wrapBatchHandler<
  Result,
  Payload extends { batch: TopicMessages & { partition?: number } } = EachBatch,
  This = unknown,
>(
  handler: (this: This, payload: Payload) => Result,
  options?: Options<Payload['batch']['messages'][number]>,
): (this: This, payload: Payload) => Result {
  return adapter.wrapBatchHandler(handler, options, ({ batch }) => [
    batch.messages,
    { destination: batch.topic, partition: batch.partition },
  ]);
}

/** A copy of the message, with `context` in its headers. It cannot see the rest of a batch. */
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
