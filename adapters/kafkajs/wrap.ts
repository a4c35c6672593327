// Replaces the methods of a producer and of a consumer.
import type { Instrument, Receipt, Receiver, Sender } from '../../src/index.js';
import { copyWithClass, isPlainObject, wrapMethods } from '../../src/kit.js';
import { warnIfInstrumented } from '../common/other-instrumentation.js';
import type { ClusterId } from './cluster.js';
import { withPositions } from './positions.js';
import type { KafkaMessage, KafkaRoute, TopicMessages } from './types.js';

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
    return { destination: topic, isCompressed: Boolean(compression), isNative, clusterId };
  }

  wrapMethods(producer as Producer, {
    send: (original) =>
      function (this: unknown, record, ...rest) {
        if (!hasMessages(record)) return original.call(this, record, ...rest);
        const { topic, messages, compression } = record;
        const route = routeTo(topic, compression);
        const send = (traced: readonly KafkaMessage[], receipt: Receipt | undefined): unknown => {
          const result = original.call(this, withMessages(record, traced), ...rest);
          return withPositions(result, [{ messages: traced, route }], receipt);
        };
        if (messages.length === 1) {
          const only = messages[0] as KafkaMessage;
          return sender.one(only, route, (traced, receipt) =>
            send(traced === only ? messages : [traced], receipt),
          );
        }
        return sender.many([{ messages, route }], ([traced = messages], receipt) =>
          send(traced, receipt),
        );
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
          return withPositions(original.call(this, sent, ...rest), batches, receipt);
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

export interface MessagePayload {
  message: KafkaMessage;
  topic?: string;
  partition?: number;
}

export interface BatchPayload {
  batch: TopicMessages & { partition?: number };
}

/** What is known of the consumer that a message comes through. */
export type Membership = Pick<KafkaRoute, 'groupId' | 'clusterId'>;

export function locateMessage(
  payload: MessagePayload,
  { groupId, clusterId }: Membership = {},
): [KafkaMessage, KafkaRoute?] {
  const { message, topic, partition } = payload;
  // For any other argument, the definition's `unwrap` says what to pass.
  if (message === undefined) return [payload];
  return [message, { destination: topic, partition, groupId, clusterId }];
}

export function locateBatch(
  { batch }: BatchPayload,
  { groupId, clusterId }: Membership = {},
): [readonly KafkaMessage[], KafkaRoute] {
  return [
    batch.messages,
    { destination: batch.topic, partition: batch.partition, groupId, clusterId },
  ];
}

const LOOP =
  "for await (const message of withMessages(batch.messages)) { … }, from 'trace-carrier/kafkajs'. " +
  'If you handle each batch as a whole, say so with wrapBatchHandler.';

interface RunConfig {
  eachMessage?: (payload: MessagePayload) => unknown;
  eachBatch?: (payload: BatchPayload) => unknown;
}

/** What is used of a consumer. */
interface Consumer {
  run: (config?: RunConfig, ...rest: unknown[]) => unknown;
  events?: { GROUP_JOIN?: string };
  on?: (event: string, listener: (event: { payload?: { groupId?: string } }) => void) => unknown;
}

export function consumerInstrument(
  consumer: object,
  known: Membership,
): Instrument<KafkaMessage, KafkaRoute> {
  return (_sender, receiver) => {
    if (receiver.options().enabled) warnIfInstrumented(consumer, 'run', 'kafkajs');
    instrumentConsumer(consumer, receiver, known);
  };
}

function instrumentConsumer(
  consumer: object,
  receiver: Receiver<KafkaMessage, KafkaRoute>,
  known: Membership,
): void {
  const membership = { ...known };
  const noteGivenOut = (message: KafkaMessage): void => receiver.received(message, undefined, LOOP);

  wrapMethods(consumer as Consumer, {
    run: (original) =>
      function (this: unknown, given, ...rest) {
        if (!given?.eachMessage && !given?.eachBatch) return original.call(this, given, ...rest);
        const config = copyWithClass(given);
        const { eachMessage, eachBatch } = given;
        if (eachMessage) {
          config.eachMessage = receiver.wrapHandler(eachMessage, (payload) =>
            locateMessage(payload, membership),
          );
        }
        if (eachBatch) {
          config.eachBatch = receiver.wrapBatchHandler(eachBatch, (payload) => {
            const [messages, route] = locateBatch(payload, membership);
            if (Array.isArray(messages)) messages.forEach(noteGivenOut);
            return [messages, route];
          });
        }
        return original.call(this, config, ...rest);
      },
  });

  onGroupJoin(consumer as Consumer, (joined) => {
    membership.groupId = joined;
  });
}

/** This event is the only way in which a kafkajs consumer tells its group. */
function onGroupJoin(consumer: Consumer, listener: (groupId: string | undefined) => void): void {
  try {
    const event = consumer.events?.GROUP_JOIN;
    if (event) consumer.on?.(event, ({ payload }) => listener(payload?.groupId));
  } catch {
    // Confluent's consumer has no such events, and throws when they are asked for.
  }
}
