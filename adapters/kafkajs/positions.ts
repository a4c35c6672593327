// Tells each message's span where the broker has stored it. The answer to a send has one entry for
// each partition, and does not say which messages went there.
import type { Receipt } from '../../src/index.js';
import { isPlainPromise } from '../../src/kit.js';
import type { KafkaMessage, KafkaRoute } from './types.js';

interface RecordMetadata {
  topicName?: string;
  partition?: number;
  baseOffset?: string;
}

/** The messages of one send for one topic. */
interface Sent {
  readonly messages: readonly KafkaMessage[];
  readonly route: KafkaRoute;
}

interface Position {
  partition: number | undefined;
  offset: number | undefined;
}

/** Gives the result for the caller. */
export function withPositions(
  result: unknown,
  topics: readonly Sent[],
  receipt: Receipt | undefined,
): unknown {
  if (receipt === undefined || !isPlainPromise(result)) return result;
  return result.then((answer) => {
    if (!Array.isArray(answer)) return answer;
    const positions = topics.flatMap((sent) => positionsOf(sent, answer as RecordMetadata[]));
    for (const [index, { partition, offset }] of positions.entries()) {
      const attributes = {
        'messaging.destination.partition.id': partition?.toString(),
        'messaging.kafka.offset': offset,
      };
      receipt.settle(index, { attributes });
    }
    return answer as unknown;
  });
}

function positionsOf(
  { messages, route }: Sent,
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
