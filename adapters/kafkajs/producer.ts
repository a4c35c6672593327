// Replaces the methods of a producer.
import type { Instrument, Receipt, Sender } from '../../src/index.js';
import { copyWithClass, isPlainObject, isPlainPromise, wrapMethods } from '../../src/kit.js';
import { warnIfInstrumented } from '../common/other-instrumentation.js';
import { type RecordMetadata, settleWithPositions, type TopicSent } from '../kafka/positions.js';
import { clientMaxBytesOf } from '../kafka/size.js';
import type { KafkaMessage, KafkaRoute } from '../kafka/types.js';
import type { ClusterId } from './cluster.js';
import { noteCopies } from './partitioner.js';
import type { TopicMessages } from './types.js';

type SendRecord = TopicMessages & { compression?: number };

interface SendBatchRecord {
  topicMessages?: TopicMessages[];
  compression?: number;
}

/** What is used of a producer or a transaction. */
interface Producer {
  send: (record: SendRecord, ...rest: unknown[]) => unknown;
  sendBatch: (batch: SendBatchRecord, ...rest: unknown[]) => unknown;
  transaction: (...args: unknown[]) => Promise<object | undefined>;
  /** Confluent's producer has the native one below it from the time that it connects. */
  _getInternalClient?: () => object | null;
}

export function producerInstrument(
  producer: object,
  clusterId?: ClusterId,
): Instrument<KafkaMessage, KafkaRoute> {
  return (sender, receiver, wrapChild) => {
    if (receiver.options().enabled) warnIfInstrumented(producer, 'send', 'kafkajs');
    instrumentProducer(producer, sender, clusterId, (transaction) => {
      wrapChild(transaction, producerInstrument(transaction, clusterId));
    });
  };
}

/** A call of the wrong shape goes to the client as it is, to get the client's own error. */
function instrumentProducer(
  producer: object,
  sender: Sender<KafkaMessage, KafkaRoute>,
  clusterId: ClusterId | undefined,
  wrapTransaction: (transaction: object) => void,
): void {
  // Only Confluent's producer, which is built on librdkafka, has `flush`.
  const isNative = 'flush' in producer;

  function routeTo(topic: string, compression: number | undefined): KafkaRoute {
    const isCompressed = Boolean(compression);
    const clientMaxBytes = isNative ? nativeMaxBytesOf(producer) : undefined;
    return { destination: topic, isCompressed, isNative, clientMaxBytes, clusterId };
  }

  wrapMethods(producer as Producer, {
    send: (original) =>
      function (this: unknown, record, ...rest) {
        if (!hasMessages(record)) return original.call(this, record, ...rest);
        const { topic, messages, compression } = record;
        const route = routeTo(topic, compression);
        if (messages.length === 1) {
          const only = messages[0] as KafkaMessage;
          return sender.one(only, route, (traced, receipt) => {
            const sent = traced === only ? messages : [traced];
            const result = original.call(this, withMessages(record, sent), ...rest);
            return receipt ? withPositions(result, [{ messages, route }], receipt) : result;
          });
        }
        return sender.many([{ messages, route }], ([traced = messages], receipt) => {
          const result = original.call(this, withMessages(record, traced), ...rest);
          return receipt ? withPositions(result, [{ messages, route }], receipt) : result;
        });
      },

    sendBatch: (original) =>
      function (this: unknown, batch, ...rest) {
        const entries = batch?.topicMessages;
        if (!Array.isArray(entries) || !entries.every(hasMessages)) {
          return original.call(this, batch, ...rest);
        }
        const topics = mergeByTopic(entries);
        const batches = topics.map(({ topic, messages }) => ({
          messages,
          route: routeTo(topic, batch.compression),
        }));
        return sender.many(batches, (traced, receipt) => {
          const isUnchanged = topics.every(({ messages }, index) => traced[index] === messages);
          const sent = isUnchanged ? batch : copyWithClass(batch);
          if (!isUnchanged) sent.topicMessages = splitAsGiven(entries, topics, traced);
          const result = original.call(this, sent, ...rest);
          return receipt ? withPositions(result, batches, receipt) : result;
        });
      },

    transaction: (original) =>
      async function (this: unknown, ...args) {
        const transaction = await original.apply(this, args);
        if (isProducer(transaction)) wrapTransaction(transaction);
        return transaction;
      },
  });
}

function nativeMaxBytesOf(producer: object): number | undefined {
  return clientMaxBytesOf((producer as Producer)._getInternalClient?.());
}

/** Gives the result for the caller. */
function withPositions(result: unknown, topics: readonly TopicSent[], receipt: Receipt): unknown {
  if (!isPlainPromise(result)) return result;
  return result.then((answer) => {
    if (Array.isArray(answer)) settleWithPositions(receipt, topics, answer as RecordMetadata[]);
    return answer;
  });
}

/** A user's mock may give nothing, or a transaction that only commits. */
export function isProducer(value: object | undefined): value is object {
  const { send, sendBatch } = (value ?? {}) as Partial<Producer>;
  return typeof send === 'function' || typeof sendBatch === 'function';
}

function hasMessages(record: TopicMessages | undefined): boolean {
  return Array.isArray(record?.messages);
}

function withMessages(record: SendRecord, messages: readonly KafkaMessage[]): SendRecord {
  if (record.messages === messages) return record;
  noteCopies(messages, record.messages);
  const copy: SendRecord = isPlainObject(record) ? { ...record } : copyWithClass(record);
  copy.messages = messages;
  return copy;
}

/** kafkajs puts the entries for one topic into one record batch, so they share its cap. */
function mergeByTopic(entries: TopicMessages[]): TopicMessages[] {
  const byTopic = new Map<string, KafkaMessage[]>();
  for (const { topic, messages } of entries) {
    const merged = byTopic.get(topic) ?? [];
    for (const message of messages) merged.push(message);
    byTopic.set(topic, merged);
  }
  return [...byTopic].map(([topic, messages]) => ({ topic, messages }));
}

/** The caller's entries, each with its share of the traced messages of its topic. */
function splitAsGiven(
  entries: TopicMessages[],
  topics: TopicMessages[],
  traced: readonly (readonly KafkaMessage[])[],
): TopicMessages[] {
  const remaining = new Map(topics.map(({ topic }, index) => [topic, [...(traced[index] ?? [])]]));
  return entries.map((entry) => {
    const share = remaining.get(entry.topic)?.splice(0, entry.messages.length);
    return withMessages(entry, share ?? entry.messages);
  });
}
