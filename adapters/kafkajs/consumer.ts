// Replaces the methods of a consumer.
import type { Instrument, Receiver } from '../../src/index.js';
import { copyWithClass, wrapMethods } from '../../src/kit.js';
import { warnIfInstrumented } from '../common/other-instrumentation.js';
import type { KafkaMessage, KafkaRoute } from '../kafka/types.js';
import type { TopicMessages } from './types.js';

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
