// Sizes in a record batch of message format 2 (kafkajs, src/protocol/recordBatch).
import type { Gauge, Room } from '../../src/index.js';
import { isMap, type KafkaMessage, type KafkaRoute } from './types.js';

type BytesOf = Gauge['bytesOf'];

/** The default of a topic's `max.message.bytes`. */
const BROKER_MAX_BYTES = 1_048_588;
/** That default before Kafka 2.5, which many clusters still have in their configuration. */
const OLDER_MAX_BYTES = 1_000_012;
/** The default of librdkafka's own `message.max.bytes`. */
const NATIVE_MAX_BYTES = 1_000_000;

const BATCH_OVERHEAD = 61;
/** The attributes, and a timestamp delta that is 0 when no message has a timestamp. */
const RECORD_OVERHEAD = 2;
/** What a timestamp delta can add to that. */
const LONGEST_DELTA = 7;
const LONGEST_VARINT = 5;
/** With the record's length, its offset, the lengths of key and value, and the count of headers. */
const MOST_RECORD_OVERHEAD = RECORD_OVERHEAD + LONGEST_DELTA + 5 * LONGEST_VARINT;
/** More than trace context can ever add to a record. */
const MOST_BYTES_ADDED = 65_536;
const MOST_HEADERS_ADDED = 32;

export const W3C_NAME: RegExp = /^(?:traceparent|tracestate|baggage)$/i;

/** A zigzag varint holds the value's bits and one for its sign, 7 to a byte. */
function varintBytes(value: number): number {
  if (value < 2 ** 6) return 1;
  return value < 2 ** 13 ? 2 : longVarintBytes(value);
}

function longVarintBytes(value: number): number {
  const bits = 33 - Math.clz32(value);
  return Math.ceil(bits / 7);
}

/** Bytes after their length. A null's length, -1, takes one byte, as 0 does. */
function withLength(bytes: number): number {
  return varintBytes(bytes) + bytes;
}

/** The cap of a client that is built on librdkafka, or `undefined` if it has no config to read. */
export function clientMaxBytesOf(client: object | null | undefined): number | undefined {
  const config = (client as { globalConfig?: Record<string, unknown> } | undefined)?.globalConfig;
  if (!config) return undefined;
  return Number(config['message.max.bytes']) || NATIVE_MAX_BYTES;
}

export function headerCost(name: string, value: string): number {
  return withLength(name.length) + withLength(value.length);
}

/** A few varints are only known once the batch is encoded, so its size lies between two counts. */
interface BatchSize {
  least: number;
  most: number;
  /** How much the lengths in the records can grow when headers are added. */
  growth: number;
}

export function roomOnMessage(
  message: KafkaMessage,
  gauge: Gauge<KafkaRoute>,
  given: KafkaMessage = message,
): Room {
  if (gauge.exact) return exactRoom([message], gauge, [given]);
  return leastRoom(mostBytesOf(message, gauge.bytesOf), gauge);
}

export function roomInBatch(
  messages: readonly KafkaMessage[],
  gauge: Gauge<KafkaRoute>,
  given: readonly KafkaMessage[] = messages,
): Room {
  if (gauge.exact) return exactRoom(messages, gauge, given);
  let bytes = 0;
  for (const message of messages) bytes += mostBytesOf(message, gauge.bytesOf);
  return leastRoom(bytes, gauge);
}

/** The room that is sure to be there, under the lowest of the caps. */
function leastRoom(recordBytes: number, { maxBytes, route }: Gauge<KafkaRoute>): Room {
  const bytes = BATCH_OVERHEAD + recordBytes;
  const cap = Math.min(maxBytes ?? NATIVE_MAX_BYTES, route?.clientMaxBytes ?? Infinity);
  return { bytes: cap - bytes - codecGrowth(bytes) };
}

/** A bound that takes every varint at its longest. */
function mostBytesOf({ key, value, headers }: KafkaMessage, bytesOf: BytesOf): number {
  let bytes = MOST_RECORD_OVERHEAD + bytesOf(key as string) + bytesOf(value as string);
  if (!headers) return bytes;
  if (Array.isArray(headers) || isMap(headers))
    return bytes + sizeOfHeaders(headers, bytesOf).bytes;
  for (const name in headers) {
    const header = (headers as Record<string, unknown>)[name];
    if (Array.isArray(header)) bytes += sizeOfHeaders({ [name]: header }, bytesOf).bytes;
    else bytes += 2 * LONGEST_VARINT + bytesOf(name) + bytesOf(header as string);
  }
  return bytes;
}

/** Data that does not compress comes out of a codec a little larger. */
function codecGrowth(bytes: number): number {
  return 64 + (bytes >> 10);
}

function exactRoom(
  messages: readonly KafkaMessage[],
  gauge: Gauge<KafkaRoute>,
  given: readonly KafkaMessage[],
): Room {
  const { least, most, growth } = sizeOfBatch(messages, gauge);
  // librdkafka's own check allows for less overhead, and with no route the client may be that one.
  const leastCounted = gauge.route?.isNative === false ? least : least - BATCH_OVERHEAD;
  const withoutContexts = leastCounted - w3cBytesIn(messages, gauge);
  const cap = capsOf(gauge, given).find((each) => withoutContexts <= each);
  // Such a send relies on partitions, compression or a larger cap, none of which is seen here.
  if (cap === undefined) return {};

  // Nothing grows unless a header is added, so a batch that fits keeps the headers that it has.
  const bytes = most > cap ? cap - most - growth : Math.max(cap - most - growth, 0);
  return { bytes, cap: `the Kafka record batch of ${cap} bytes` };
}

/** The broker's cap, which is told or else expected, and the client's own. The lower comes first. */
function capsOf(gauge: Gauge<KafkaRoute>, given: readonly KafkaMessage[]): number[] {
  const { route, maxBytes } = gauge;
  // Context never carries a batch over the older cap. One that was given over it has a newer one.
  const isOverOlderCap = sizeOfBatch(given, gauge).least > OLDER_MAX_BYTES;
  const expected = isOverOlderCap ? BROKER_MAX_BYTES : OLDER_MAX_BYTES;
  if (route?.clientMaxBytes !== undefined) {
    return [maxBytes ?? expected, route.clientMaxBytes].sort((one, other) => one - other);
  }
  // Only the clients built on librdkafka take a list of headers.
  const isNative = route?.isNative ?? Array.isArray(given[0]?.headers);
  return [maxBytes ?? (isNative ? NATIVE_MAX_BYTES : expected)];
}

/** What giving up the contexts that these records have would save. */
function w3cBytesIn(messages: readonly KafkaMessage[], { bytesOf }: Gauge<KafkaRoute>): number {
  let bytes = 0;
  for (const { headers } of messages) {
    forEachHeader(headers, (name, value) => {
      if (W3C_NAME.test(String(name))) bytes += sizeOfHeader(name, value, bytesOf);
    });
  }
  return bytes;
}

function sizeOfBatch(messages: readonly KafkaMessage[], gauge: Gauge<KafkaRoute>): BatchSize {
  const { bytesOf } = gauge;
  let least = BATCH_OVERHEAD;
  let growth = 0;
  let hasTimestamps = false;

  for (let offset = 0; offset < messages.length; offset++) {
    const { key, value, headers, timestamp } = messages[offset] as KafkaMessage;
    const { count, bytes } = sizeOfHeaders(headers, bytesOf);
    const keyAndValue = sizeOfPart(key, bytesOf) + sizeOfPart(value, bytesOf);
    const record = RECORD_OVERHEAD + varintBytes(offset) + keyAndValue + varintBytes(count) + bytes;
    least += withLength(record);

    // With more headers, the varints for their count and for the record's length may grow.
    growth += varintBytes(count + MOST_HEADERS_ADDED) - varintBytes(count);
    growth += varintBytes(record + MOST_BYTES_ADDED) - varintBytes(record);
    if (timestamp !== undefined) hasTimestamps = true;
  }
  let most = least;
  if (hasTimestamps) most += LONGEST_DELTA * messages.length;
  if (gauge.route?.isCompressed) most += codecGrowth(least);
  return { least, most, growth };
}

function sizeOfPart(part: unknown, bytesOf: BytesOf): number {
  return withLength(bytesOf(part as string));
}

interface HeadersSize {
  count: number;
  bytes: number;
}

function sizeOfHeaders(headers: object | undefined, bytesOf: BytesOf): HeadersSize {
  const size = { count: 0, bytes: 0 };
  forEachHeader(headers, (name, value) => {
    size.count++;
    size.bytes += sizeOfHeader(name, value, bytesOf);
  });
  return size;
}

function sizeOfHeader(name: unknown, value: unknown, bytesOf: BytesOf): number {
  return sizeOfPart(name, bytesOf) + sizeOfPart(value, bytesOf);
}

type Visit = (name: unknown, value: unknown) => void;

function forEachHeader(headers: object | undefined, visit: Visit): void {
  if (Array.isArray(headers)) {
    for (const header of headers as object[]) forEachHeader(header, visit);
  } else if (headers && isMap(headers)) {
    for (const [name, value] of headers) forEachRepeat(name, value, visit);
  } else {
    const table = headers as Record<string, unknown> | undefined;
    for (const name in table) forEachRepeat(name, table[name], visit);
  }
}

/** An array stands for repeats of the header. */
function forEachRepeat(name: unknown, value: unknown, visit: Visit): void {
  if (!Array.isArray(value)) visit(name, value);
  else for (const repeat of value) forEachRepeat(name, repeat, visit);
}
