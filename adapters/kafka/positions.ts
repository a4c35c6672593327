// Tells each message's span where the broker has stored it. The answer to a send has one entry for
// each partition, and does not say which messages went there.
import type { Description, Receipt } from '../../src/index.js';
import type { KafkaMessage, KafkaRoute } from './types.js';

/** An entry of that answer, with kafkajs's names. */
export interface RecordMetadata {
  topicName?: string | undefined;
  partition?: number | undefined;
  baseOffset?: string | bigint | undefined;
}

/** The messages of one send for one topic. */
export interface TopicSent {
  readonly messages: readonly KafkaMessage[];
  readonly route: KafkaRoute;
}

interface Position {
  partition: number | undefined;
  offset: number | undefined;
}

export function settleWithPositions(
  receipt: Receipt,
  topics: readonly TopicSent[],
  answer: readonly RecordMetadata[],
): void {
  const positions = topics.flatMap((sent) => positionsOf(sent, answer));
  for (const [index, position] of positions.entries()) {
    receipt.settle(index, { attributes: attributesOf(position) });
  }
}

export function attributesOf({ partition, offset }: Position): Description['attributes'] {
  return {
    'messaging.destination.partition.id': partition?.toString(),
    'messaging.kafka.offset': offset,
  };
}

function positionsOf(
  { messages, route }: TopicSent,
  answer: readonly (RecordMetadata | undefined)[],
): Position[] {
  const ofTopic = answer.filter((entry) => entry?.topicName === route.destination);
  const entries = messages.map((message) =>
    ofTopic.length === 1
      ? ofTopic[0]
      : ofTopic.find((entry) => entry?.partition === message?.partition),
  );
  // A partition keeps its messages in order, but that helps only if each one's partition is known.
  const areAllKnown = !entries.includes(undefined);
  // librdkafka may split a partition's messages into several requests, with others' between them.
  const mayHaveGaps = route.isNative === true && new Set(entries).size < entries.length;
  const canCount = areAllKnown && !mayHaveGaps;
  const counts = new Map<unknown, number>();

  return entries.map((entry) => {
    const earlier = counts.get(entry) ?? 0;
    counts.set(entry, earlier + 1);
    const baseOffset = Number(entry?.baseOffset ?? -1);
    const offset = canCount && baseOffset >= 0 ? baseOffset + earlier : undefined;
    return { partition: entry?.partition, offset };
  });
}
