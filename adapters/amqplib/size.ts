// Sizes as amqplib encodes them (lib/codec.js and lib/api_args.js).
import type { Options } from 'amqplib';
import type { Gauge } from '../../src/index.js';

type BytesOf = Gauge['bytesOf'];

/** The header frame's envelope (8), class, weight, body size and property flags (14). */
const FRAME_OVERHEAD = 22;

/** A key's length, a type tag and a string's length. */
export function fieldCost(name: string, value: string): number {
  return 6 + name.length + value.length;
}

/** The header table, to which amqplib adds `CC` and `BCC`. */
export function tableBytes({ headers, CC, BCC }: Options.Publish, bytesOf: BytesOf): number {
  const table = (headers ?? {}) as Record<string, unknown>;
  if (CC === undefined && BCC === undefined) return containerBytes(table, bytesOf);
  const routes = (keys: unknown, name: string): unknown =>
    keys === undefined ? table[name] : [keys].flat().map(String);
  return containerBytes({ ...table, CC: routes(CC, 'CC'), BCC: routes(BCC, 'BCC') }, bytesOf);
}

/** The content header frame, less the table. */
export function propertyBytes(options: Options.Publish, bytesOf: BytesOf): number {
  const text = (value: string | undefined): number => (isSet(value) ? 1 + bytesOf(value) : 0);
  const { persistent, deliveryMode } = options;
  return (
    FRAME_OVERHEAD +
    text(options.contentType) +
    text(options.contentEncoding) +
    text(options.correlationId) +
    text(options.replyTo) +
    text(options.expiration?.toString()) +
    text(options.messageId) +
    text(options.type) +
    text(options.userId) +
    text(options.appId) +
    (persistent !== undefined || deliveryMode || deliveryMode === 0 ? 1 : 0) +
    (isSet(options.priority) ? 1 : 0) +
    (isSet(options.timestamp) ? 8 : 0)
  );
}

function isSet(value: unknown): boolean {
  return value !== undefined && value !== null;
}

function containerBytes(container: object, bytesOf: BytesOf): number {
  let bytes = 4;
  if (Array.isArray(container)) {
    for (const item of container) bytes += 1 + valueBytes(item, bytesOf);
  } else {
    for (const key in container) {
      const value = (container as Record<string, unknown>)[key];
      if (value !== undefined) bytes += 2 + bytesOf(key) + valueBytes(value, bytesOf);
    }
  }
  return bytes;
}

/** A value without its type tag. `{ '!': type, value }` forces a type. */
function valueBytes(given: unknown, bytesOf: BytesOf): number {
  const isForced = typeof given === 'object' && given !== null && Object.hasOwn(given, '!');
  const forced = given as { '!': string; value: unknown };
  const type = isForced ? forced['!'] : typeof given;
  const value = isForced ? forced.value : given;

  if (type === 'string' || Buffer.isBuffer(value)) return 4 + bytesOf(value as string);
  if (type === 'object' || type === 'table') return value ? containerBytes(value, bytesOf) : 0;
  if (type === 'number') return numberBytes(value as number);
  if (/boolean|byte|8/.test(type)) return 1;
  if (/short|16/.test(type)) return 2;
  if (/int$|32|float$/.test(type)) return 4;
  return type === 'decimal' ? 5 : 8;
}

/** The smallest signed integer that holds the number, or a double. */
function numberBytes(value: number): number {
  if (value !== (value | 0)) return 8;
  const magnitude = value < 0 ? ~value : value;
  return magnitude < 0x80 ? 1 : magnitude < 0x8000 ? 2 : 4;
}
