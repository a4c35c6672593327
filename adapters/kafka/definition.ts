// The facts that hold for every Kafka client.
import type { AdapterDefinition } from '../../src/index.js';
import { copyWithClass, isPlainObject } from '../../src/kit.js';
import { type MessageShape, mistakeIn } from '../common/mistakes.js';
import { copyHeaders, getter, headerNames, setter } from './headers.js';
import { roomInBatch, roomOnMessage } from './size.js';
import type { KafkaMessage, KafkaRoute } from './types.js';

/** What kafkajs gives to `eachMessage` and to `eachBatch`, and the batch in the latter. */
interface Payload {
  topic?: string;
  partition?: number;
  message?: KafkaMessage;
  messages?: KafkaMessage[];
  batch?: Payload;
}

const SHAPE: MessageShape = {
  members: ['value', 'headers', 'key', 'offset', 'partition'],
  // The messages of NATS and of rabbitmq-client have `headers` too.
  foreignMembers: ['subject', 'routingKey'],
  mistake:
    'Something other than a Kafka message was given, so its trace may be lost. ' +
    'Pass the whole message, not its value.',
};

export const definition: AdapterDefinition<KafkaMessage, object, KafkaRoute> = {
  system: 'kafka',
  getter,
  setter,
  headerNames,
  plainHeaders: true,
  headers: (message) => message.headers,

  copy(message) {
    // A spread is the fastest copy, as long as no property has to be added to it.
    const canSpread = message.headers !== undefined && isPlainObject(message);
    const copy: KafkaMessage = canSpread ? { ...message } : copyWithClass(message);
    copy.headers = copyHeaders(message.headers, message.value ?? message.key);
    return copy;
  },

  room: roomOnMessage,
  // librdkafka forms batches itself, and keeps each within the cap.
  batchRoom: (messages, gauge, given) =>
    gauge.route?.isNative ? {} : roomInBatch(messages, gauge, given),
  body: (message) => message.value,
  // The clients give it as text, a number or a bigint.
  historyOf: (message) => ({ sentAt: Number(message.timestamp) }),

  /** Users pass the argument of `eachMessage` or `eachBatch`, or a batch, for the message in it. */
  unwrap(given) {
    if (given.headers !== undefined || given.value !== undefined) {
      // This is `SHAPE` by hand, because every message comes this way.
      const isForeign = 'subject' in given || 'routingKey' in given;
      return isForeign ? { mistake: SHAPE.mistake } : undefined;
    }
    const { message, topic, partition } = given as Payload;
    if (message) {
      return mistakeIn(message, SHAPE) ?? { message, route: { destination: topic, partition } };
    }

    const batch = (given as Payload).batch ?? (given as Payload);
    const messages = Array.isArray(given) ? (given as KafkaMessage[]) : batch.messages;
    if (!Array.isArray(messages)) return mistakeIn(given, SHAPE);
    const [only] = messages;
    if (only && messages.length === 1) {
      const route = { destination: batch.topic, partition: batch.partition };
      return mistakeIn(only, SHAPE) ?? { message: only, route };
    }
    return {
      mistake:
        'A Kafka batch was given in place of a message, so no trace is continued. ' +
        'Pass each of batch.messages to withMessage.',
    };
  },

  describe(message, route) {
    const { key, value, partition, offset } = message;
    // The messages of Platformatic's client and of node-rdkafka name their topic.
    const { topic } = message as { topic?: unknown };
    const keyText = typeof key === 'string' || Buffer.isBuffer(key) ? key.toString() : undefined;
    const isBinaryKey = keyText?.includes('\uFFFD');
    return {
      destination: route?.destination ?? (typeof topic === 'string' ? topic : undefined),
      attributes: {
        'messaging.kafka.cluster.id': route?.clusterId?.(),
        'messaging.consumer.group.name': route?.groupId,
        'messaging.destination.partition.id': (route?.partition ?? partition)?.toString(),
        'messaging.kafka.offset': offset === undefined ? undefined : Number(offset),
        'messaging.kafka.message.key': isBinaryKey ? undefined : keyText,
        'messaging.kafka.message.tombstone': value === null ? true : undefined,
      },
    };
  },
};
