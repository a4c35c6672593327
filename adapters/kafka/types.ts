// The shapes that the Kafka clients have in common, so that none has to be installed.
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

export interface KafkaRoute extends Route {
  partition?: number | undefined;
  groupId?: string | undefined;
  clusterId?: (() => string | undefined) | undefined;
  isCompressed?: boolean;
  /** The client is built on librdkafka, which forms batches itself and has a cap of its own. */
  isNative?: boolean;
  /** That cap, if the client's config tells it. */
  clientMaxBytes?: number | undefined;
}

/** Whether headers are Platformatic's. The other clients have an object or a list. */
export function isMap(headers: object): headers is Map<unknown, unknown> {
  return typeof (headers as Map<unknown, unknown>).get === 'function';
}
