// Finds the records in an event. Each source has its own name for the list.
import type { EventOf, RecordOf } from './types.js';

/** A RabbitMQ record does not say which queue it came from, so the event's key for it is noted. */
const queueKeys = new WeakMap<object, string>();

/**
 * The records of an event, in order. An event that has no list of records throws: with an empty
 * list the function would succeed, and its messages would be acknowledged unread.
 */
export function records<E extends EventOf<unknown>>(event: E): RecordOf<E>[];
export function records(event: EventOf<unknown>): unknown[] {
  if (!isObject(event)) throw new TypeError('trace-carrier: event must be an object');
  const found = recordsIn(event);
  if (found) return found;
  throw new TypeError(
    'trace-carrier: event must be from SQS, SNS, Kafka or RabbitMQ, or have Records, or be an ' +
      'array of records. Pass an EventBridge event to withMessage as it is.',
  );
}

/** Gives `undefined` for what is not an event with records. */
export function recordsIn(event: object): unknown[] | undefined {
  if (Array.isArray(event)) return [...(event as unknown[])];
  const lists = event as { Records?: unknown; records?: unknown; rmqMessagesByQueue?: unknown };
  if (Array.isArray(lists.Records)) return [...(lists.Records as unknown[])];
  if (isObject(lists.records))
    return Object.values(lists.records as Record<string, unknown>).flat();
  if (!isObject(lists.rmqMessagesByQueue)) return undefined;

  const byQueue = lists.rmqMessagesByQueue as Record<string, unknown[]>;
  for (const [key, messages] of Object.entries(byQueue)) {
    for (const message of messages.filter(isObject)) queueKeys.set(message, key);
  }
  return Object.values(byQueue).flat();
}

/** The queue of a RabbitMQ record. Its key is `queue::vhost`, which Pipes puts in the record. */
export function queueOf(record: { eventSourceKey?: string }): string | undefined {
  const key = queueKeys.get(record) ?? record.eventSourceKey;
  return key?.split('::')[0];
}

function isObject(value: unknown): value is object {
  return typeof value === 'object' && value !== null;
}
