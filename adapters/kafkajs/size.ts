// Sizes in a record batch of message format 2 (kafkajs, src/protocol/recordBatch).
import type { Gauge, Room } from '../../src/index.js';
import { entriesOf } from './headers.js';
import type { KafkaMessage, KafkaRoute } from './types.js';
import { prefixed, varintBytes } from './varint.js';

/** The defaults of a topic's `max.message.bytes` and of librdkafka's `message.max.bytes`. */
const BROKER_MAX_BYTES = 1_048_588;
const NATIVE_MAX_BYTES = 1_000_000;
const BATCH_OVERHEAD = 61;
/** More than the three trace fields can ever add to a record. */
const MOST_ADDED = 65_536;

/**
 * The room in a batch of these messages. A few varints are only known once the batch is encoded,
 * so room is counted from the most that it can take, and "too large anyway" from the least.
 */
export function batchRoom(messages: readonly KafkaMessage[], gauge: Gauge<KafkaRoute>): Room {
  const { route, bytesOf } = gauge;
  const sizeOf = (value: unknown): number => prefixed(bytesOf(value as string));
  let least = BATCH_OVERHEAD;
  let doubt = 0;
  let hasTimestamps = false;

  messages.forEach(({ key, value, headers, timestamp }, offset) => {
    // The attributes, and a timestamp delta that is 0 when no message has a timestamp.
    let body = 2 + varintBytes(offset) + sizeOf(key) + sizeOf(value);
    let count = 0;
    for (const [name, values] of headers ? entriesOf(headers) : []) {
      for (const repeat of Array.isArray(values) ? values : [values]) {
        body += sizeOf(name) + sizeOf(repeat);
        count++;
      }
    }
    body += varintBytes(count);
    least += prefixed(body);
    doubt += varintBytes(count + 3) - varintBytes(count);
    doubt += varintBytes(body + MOST_ADDED) - varintBytes(body);
    hasTimestamps ||= timestamp !== undefined;
  });
  if (hasTimestamps) doubt += 7 * messages.length;
  // Data that does not compress comes out of a codec a little larger.
  if (route?.isCompressed) doubt += 64 + (least >> 10);

  // Only the clients built on librdkafka take a list of headers.
  const isNative = route?.isNative ?? Array.isArray(messages[0]?.headers);
  const cap = gauge.maxBytes ?? (isNative ? NATIVE_MAX_BYTES : BROKER_MAX_BYTES);
  // librdkafka's own check allows for less overhead, and with no route the client may be that one.
  const isOver = least - (route?.isNative === false ? 0 : BATCH_OVERHEAD) > cap;
  // Such a send relies on partitions, compression or a larger cap, none of which is seen here.
  if (isOver && gauge.exact) return {};
  return { bytes: cap - least - doubt, cap: `the Kafka record batch of ${cap} bytes` };
}
