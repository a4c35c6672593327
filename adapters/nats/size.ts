// Sizes in the protocol's HPUB command, whose header block counts toward the server's `max_payload`.
import type { Gauge, Room } from '../../src/index.js';
import { harmlessValue, holdsServerName, isListHeader } from './server-names.js';
import type { ConnectionFacts, MsgHdrs, NatsMessage, NatsRoute, SendOptions } from './types.js';

type BytesOf = Gauge['bytesOf'];

const DEFAULT_MAX_PAYLOAD = 1_048_576;
/** JetStream's cap on headers. Any subject may turn out to be a stream's. */
const MAX_HEADER_BYTES = 65_535;
/** `NATS/1.0` and two line ends. */
const BLOCK_OVERHEAD = 12;
/** A colon, a space and a line end. */
const LINE_OVERHEAD = 4;
/** The length of `Nats-Expected-Last-Subject-Sequence-Subject`, the longest of JetStream's names. */
const LONGEST_JETSTREAM_NAME = 43;

/** Such a server closes the connection of a client that sends it a header. */
const NO_HEADER_SUPPORT: Room = { fields: 0, cap: 'a NATS server without header support' };

export function headerCost(name: string, value: string): number {
  if (name === 'traceparent' || !holdsServerName(value)) {
    return LINE_OVERHEAD + name.length + value.length;
  }
  const harmless = harmlessValue(name, value);
  return harmless === '' ? 0 : LINE_OVERHEAD + name.length + harmless.length;
}

export function roomOnMessage(
  { data, headers }: NatsMessage,
  gauge: Gauge<NatsRoute>,
  given?: NatsMessage,
): Room {
  const { route, maxBytes, exact, bytesOf } = gauge;
  const server = route?.connection?.info;
  if (server && !takesHeaders(server)) return NO_HEADER_SUPPORT;

  let used = BLOCK_OVERHEAD;
  if (headers) used += sizeOfHeaders(headers, bytesOf);
  if (route?.sendOptions) used += sizeAddedLater(route.sendOptions, headers, bytesOf);

  const maxPayload = server?.max_payload;
  const cap = Math.min(maxBytes ?? maxPayload ?? DEFAULT_MAX_PAYLOAD, maxPayload ?? Infinity);
  const besidePayload = cap - bytesOf(data);
  if (!exact) return { bytes: Math.min(besidePayload, MAX_HEADER_BYTES) - used };

  // Headers that were given over JetStream's cap cannot be meant for a stream.
  const usedAsGiven = given?.headers ? BLOCK_OVERHEAD + sizeOfHeaders(given.headers, bytesOf) : 0;
  if (besidePayload < MAX_HEADER_BYTES || Math.max(used, usedAsGiven) > MAX_HEADER_BYTES) {
    return { bytes: besidePayload - used, cap: `the NATS payload of ${cap} bytes` };
  }
  return {
    bytes: MAX_HEADER_BYTES - used,
    cap: `the JetStream header of ${MAX_HEADER_BYTES} bytes`,
  };
}

/** A server older than headers says nothing of them. Nor does a mock, but that has no id either. */
function takesHeaders(server: NonNullable<ConnectionFacts['info']>): boolean {
  return server.headers ?? server.server_id === undefined;
}

function sizeOfHeaders(headers: MsgHdrs, bytesOf: BytesOf): number {
  let size = headers.code ? 1 + bytesOf(headers.status) : 0;
  for (const entry of headers) size += sizeOfLines(entry[0], asSent(entry[0], entry[1]), bytesOf);
  return size;
}

/** A list that the caller gave is amended before it is sent, if it holds a name of the server's. */
function asSent(name: string, values: readonly string[]): readonly string[] {
  if (!isListHeader(name) || !values.some(holdsServerName)) return values;
  const sent = values.map((value) => (holdsServerName(value) ? harmlessValue(name, value) : value));
  return sent.filter((value) => value !== '');
}

function sizeOfLines(name: string, values: readonly string[], bytesOf: BytesOf): number {
  let size = 0;
  for (const value of values) size += LINE_OVERHEAD + bytesOf(name) + bytesOf(value);
  return size;
}

/** What the client adds to the headers for these options. */
function sizeAddedLater(
  options: SendOptions,
  headers: MsgHdrs | undefined,
  bytesOf: BytesOf,
): number {
  const { traceDestination, traceOnly, msgID, ttl, expect, schedule, cancelSchedule } = options;
  let size = 0;
  if (typeof traceDestination === 'string') {
    size += growthBySetting(headers, 'Nats-Trace-Dest', traceDestination, bytesOf);
  }
  // Before 3.5, the client sends "true" for `false` as well.
  if (typeof traceOnly === 'boolean') {
    size += growthBySetting(headers, 'Nats-Trace-Only', 'true', bytesOf);
  }

  // Only `inject` sees JetStream's options. A wrapped connection gets the finished headers.
  if (msgID || ttl || expect || schedule) size += mostFor([msgID, ttl, expect, schedule], bytesOf);
  if (cancelSchedule) size += mostFor([cancelSchedule, 'purge'], bytesOf);
  return size;
}

function growthBySetting(
  headers: MsgHdrs | undefined,
  name: string,
  value: string,
  bytesOf: BytesOf,
): number {
  const replaced = headers?.values(name) ?? [];
  const growth = sizeOfLines(name, [value], bytesOf) - sizeOfLines(name, replaced, bytesOf);
  // A client that does not know the option replaces nothing.
  return Math.max(growth, 0);
}

/** A bound for JetStream's options, in which each value, however deep, becomes one header. */
function mostFor(option: unknown, bytesOf: BytesOf): number {
  if (option === undefined || option === null) return 0;
  const parts = typeof option === 'object' ? Object.values(option) : [];
  if (parts.length > 0) return parts.reduce((sum: number, part) => sum + mostFor(part, bytesOf), 0);
  return LINE_OVERHEAD + LONGEST_JETSTREAM_NAME + bytesOf(JSON.stringify(option));
}
