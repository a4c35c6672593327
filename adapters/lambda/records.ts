/** A record of an Amazon MQ for RabbitMQ event, for which `@types/aws-lambda` has no type. */
export interface RabbitMqRecord {
  basicProperties: {
    headers?: Record<string, unknown> | null;
    messageId?: string | null;
    correlationId?: string | null;
    contentType?: string | null;
    [property: string]: unknown;
  };
  redelivered?: boolean;
  /** The body, in base64. */
  data: string;
}

export interface RabbitMqEvent {
  eventSource?: string;
  eventSourceArn?: string;
  /** By `queue::vhost`. */
  rmqMessagesByQueue: Record<string, RabbitMqRecord[]>;
}

type EventOf<R> =
  { Records: R[] } | { records: Record<string, R[]> } | { rmqMessagesByQueue: Record<string, R[]> };
type RecordOf<E> = E extends EventOf<infer R> ? R : never;

/** A RabbitMQ record does not say which queue it came from, so `records` notes it. */
export const queueNames = new WeakMap<object, string>();

/**
 * The records of an SQS, SNS, Kafka or RabbitMQ event, in order. Any other event throws: with an
 * empty list the function would succeed, and its messages would be acknowledged unread.
 */
export function records<E extends EventOf<unknown>>(event: E): RecordOf<E>[];
export function records(event: EventOf<unknown>): unknown[] {
  if (!event || typeof event !== 'object') {
    throw new TypeError('trace-carrier: event must be an object');
  }
  if ('Records' in event) return [...event.Records];
  if ('records' in event) return Object.values(event.records).flat();
  if (!('rmqMessagesByQueue' in event)) {
    throw new TypeError('trace-carrier: event must be from SQS, SNS, Kafka or RabbitMQ');
  }
  return Object.entries(event.rmqMessagesByQueue).flatMap(([source, messages]) => {
    for (const message of messages) queueNames.set(message as object, source.replace(/::.*/, ''));
    return messages;
  });
}
