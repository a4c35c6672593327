// The shapes of kafkajs and of Confluent's KafkaJS API, so that neither has to be installed.
import type { KafkaMessage } from '../kafka/types.js';

/** A message as a consumer gets it. */
export interface ConsumedMessage {
  key: Buffer | null;
  value: Buffer | null;
  headers?: Record<string, Buffer | string | (Buffer | string)[] | undefined>;
  offset: string;
  timestamp: string;
}

/** What an `eachMessage` handler is given, unless it states its client's own type. */
export interface EachMessage {
  topic: string;
  partition: number;
  message: ConsumedMessage;
  heartbeat: () => Promise<void>;
  pause: () => () => void;
}

/** What an `eachBatch` handler is given, unless it states its client's own type. */
export interface EachBatch {
  batch: { topic: string; partition: number; highWatermark: string; messages: ConsumedMessage[] };
  resolveOffset: (offset: string) => void;
  commitOffsetsIfNecessary: () => Promise<void>;
  heartbeat: () => Promise<void>;
  pause: () => () => void;
  isRunning: () => boolean;
  isStale: () => boolean;
}

/** The messages for one topic: in a send, or in a consumed batch. */
export interface TopicMessages {
  topic: string;
  messages: readonly KafkaMessage[];
}
