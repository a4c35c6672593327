// When a message was sent, and how often RabbitMQ has delivered it.
import type { History } from '../../src/index.js';
import type { AmqpMessage } from './types.js';

/** As seconds this is in the year 5138, and as milliseconds in 1973. */
const LATEST_IN_SECONDS = 1e11;

export function historyOf(message: AmqpMessage): History {
  const { headers, timestamp } = message.properties as {
    headers?: Record<string, unknown>;
    timestamp?: unknown;
  };
  // The message of @cloudamqp/amqp-client has no `fields`, and holds them itself.
  const isRedelivered =
    ((message.fields ?? message) as { redelivered?: unknown }).redelivered === true;

  // A quorum queue counts the earlier deliveries. From RabbitMQ 4.3 on, the second header leaves out
  // those that ended in a `nack`. On a first delivery, a count is left over from another queue.
  const earlier = headers?.['x-acquired-count'] ?? headers?.['x-delivery-count'];
  const attempt = isRedelivered ? Number(earlier) + 1 : 1;

  return {
    sentAt: Number(headers?.timestamp_in_ms) || millisecondsOf(Number(timestamp)),
    attempt: earlier === undefined ? undefined : attempt,
    isRedelivered,
  };
}

/** The property should be in seconds, but many senders put milliseconds there. */
function millisecondsOf(timestamp: number): number {
  return timestamp > LATEST_IN_SECONDS ? timestamp : timestamp * 1000;
}
