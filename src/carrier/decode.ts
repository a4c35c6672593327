import { binaryTraceparent, ELASTIC_BINARY } from './aliases.js';
import { type Audience, report } from '../runtime/events.js';

export const MAX_VALUE_BYTES = 32_768;
/** No chain of retries appends this many. */
const MANY_REPEATS = 64;

/** One for each repeat of a header, trimmed. A repeat that is not text is `undefined`. */
export type Texts = readonly (string | undefined)[];

/** However many repeats are at fault, they give one event. */
export function decode(raw: unknown, field: string, audience: Audience): Texts {
  const repeats = Array.isArray(raw) && !isByteArray(raw) ? raw : [raw];
  let fault = repeats.length > MANY_REPEATS && `repeated ${repeats.length} times`;
  const texts = repeats.map((value: unknown) => {
    const data = typeof value === 'string' ? value : bytesIn(value);
    if (data === undefined) {
      fault ||= `${value === null ? 'null' : typeof value} is neither text nor bytes`;
    } else if (data.length > MAX_VALUE_BYTES) {
      fault ||= tooLong(data.length);
    } else {
      // trim() takes off a byte-order mark too.
      return (typeof data === 'string' ? data : textOf(data, field)).trim();
    }
    return undefined;
  });
  if (fault) report(audience, 'invalid', field, fault);
  return texts;
}

export function tooLong(bytes: number): string {
  return `${bytes} bytes is over the ${MAX_VALUE_BYTES} that are read`;
}

/** Takes off one pair of JSON quotes, with the escapes that come with them. */
export function unquote(text: string): string {
  if (text[0] !== '"') return text;
  try {
    return (JSON.parse(text) as string).trim();
  } catch {
    return text;
  }
}

type Bytes = Uint8Array | number[];

function bytesIn(value: unknown): Bytes | undefined {
  // Lambda gives RabbitMQ's as { bytes }, and JSON makes { type, data } of a Buffer.
  const wrapper = value as { bytes?: unknown; type?: unknown; data?: unknown } | undefined;
  const bytes = wrapper?.type === 'Buffer' ? wrapper.data : (wrapper?.bytes ?? value);
  const isBytes = ArrayBuffer.isView(bytes) || (Array.isArray(bytes) && isByteArray(bytes));
  return isBytes ? (bytes as Bytes) : undefined;
}

/** Bytes from Java are signed. An array too long to be read is judged by its first item. */
function isByteArray(items: unknown[]): boolean {
  const isByte = (item: unknown): boolean => typeof item === 'number' && item >= -128 && item < 256;
  return items.length > MAX_VALUE_BYTES ? isByte(items[0]) : items.every(isByte);
}

function textOf(data: Bytes, field: string): string {
  const bytes = Buffer.isBuffer(data) ? data : Buffer.from(data);
  return (field === ELASTIC_BINARY && binaryTraceparent(bytes)) || bytes.toString();
}
