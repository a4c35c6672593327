// The shapes that kafkajs and its successors have in common, so that none has to be installed.
import type { Route } from '../../src/index.js';

/** A message to send, or a consumed one. */
export interface KafkaMessage {
  key?: unknown;
  value?: unknown;
  headers?: object | undefined;
  partition?: number | null | undefined;
  timestamp?: unknown;
  offset?: unknown;
}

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

export interface KafkaRoute extends Route {
  partition?: number | undefined;
  groupId?: string | undefined;
  clusterId?: (() => string | undefined) | undefined;
  isCompressed?: boolean;
  /** The client is built on librdkafka, which forms batches itself and has a cap of its own. */
  isNative?: boolean;
}

/** Whether headers are Platformatic's. The other clients have an object or a list. */
export function isMap(headers: object): headers is Map<unknown, unknown> {
  return typeof (headers as Map<unknown, unknown>).get === 'function';
}
