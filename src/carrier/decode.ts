// Turns a raw header value into text. Clients give text, bytes in several forms, or repeats of them.
import { Buffer } from 'node:buffer';
import { type EventSink, report, reportThrown } from '../runtime/events.js';
import { binaryTraceparent, ELASTIC_BINARY } from './aliases.js';

/** A longer value is refused unread. */
export const MAX_VALUE_BYTES = 32_768;
/** No chain of retries appends this many. */
const MANY_REPEATS = 64;

/** One for each repeat of a header, trimmed. A repeat that cannot be read is `undefined`. */
export type Texts = readonly (string | undefined)[];

/** However many repeats are at fault, they give one event. It never throws. */
export function decode(raw: unknown, field: string, sink: EventSink): Texts {
  if (raw === undefined) return [];
  try {
    const isRepeated = Array.isArray(raw) && !isByteArray(raw);
    if (isRepeated) return decodeRepeats(raw, field, sink);
    const text = textOf(raw, field);
    if (text === undefined) report(sink, 'invalid', field, faultOf(raw));
    return [text];
  } catch (error) {
    reportThrown(sink, field, error);
    return [undefined];
  }
}

/** The text of a value that is just a string or a Buffer, of exactly this length. */
export function textOfLength(raw: unknown, length: number): string | undefined {
  if (typeof raw === 'string') return raw.length === length ? raw : undefined;
  const isBuffer = ArrayBuffer.isView(raw) && Buffer.isBuffer(raw);
  return isBuffer && raw.length === length ? raw.toString() : undefined;
}

function decodeRepeats(repeats: unknown[], field: string, sink: EventSink): Texts {
  const texts = Array.from(repeats, (value) => textOf(value, field));
  const firstUnreadable = texts.indexOf(undefined);
  if (repeats.length > MANY_REPEATS) {
    report(sink, 'invalid', field, `repeated ${repeats.length} times`);
  } else if (firstUnreadable >= 0) {
    report(sink, 'invalid', field, faultOf(repeats[firstUnreadable]));
  }
  return texts;
}

/** `trim()` takes off a byte-order mark too. */
function textOf(value: unknown, field: string): string | undefined {
  if (typeof value === 'string') return value.length > MAX_VALUE_BYTES ? undefined : value.trim();

  const data = bytesIn(value);
  if (data === undefined || data.length > MAX_VALUE_BYTES) return undefined;
  const bytes = Buffer.isBuffer(data) ? data : Buffer.from(data);
  const traceparent = field === ELASTIC_BINARY ? binaryTraceparent(bytes) : undefined;
  return traceparent ?? bytes.toString().trim();
}

/** Why `textOf` gave nothing. */
function faultOf(value: unknown): string {
  const data = typeof value === 'string' ? value : bytesIn(value);
  if (data !== undefined) return tooLong(data.length);
  return `${value === null ? 'null' : typeof value} is neither text nor bytes`;
}

function tooLong(bytes: number): string {
  return `${bytes} bytes is over the ${MAX_VALUE_BYTES} that are read`;
}

/** How to read a header that is a comma-separated list. */
export interface ListForm {
  /** Whether the last repeat replaces the others. Otherwise they are parts of one list. */
  lastOnly: boolean;
  mayBeJson: boolean;
}

export const AS_WRITTEN: ListForm = { lastOnly: false, mayBeJson: false };
export const MAYBE_JSON: ListForm = { lastOnly: false, mayBeJson: true };

/** The list as one text. It is empty if any part of it cannot be read. */
export function decodeList(raw: unknown, field: string, form: ListForm, sink: EventSink): string {
  if (typeof raw === 'string' && raw.length <= MAX_VALUE_BYTES) {
    return form.mayBeJson ? unquote(raw.trim()) : raw.trim();
  }
  const repeats = decode(raw, field, sink);
  let list = '';
  for (const text of form.lastOnly ? repeats.slice(-1) : repeats) {
    if (text === undefined) return '';
    const part = form.mayBeJson ? unquote(text) : text;
    list = list === '' ? part : `${list},${part}`;
    if (list.length > MAX_VALUE_BYTES) {
      report(sink, 'invalid', field, tooLong(list.length));
      return '';
    }
  }
  return list;
}

export function isQuoted(text: string): boolean {
  return text[0] === '"';
}

/** Takes off one pair of JSON quotes, with the escapes that come with them. */
export function unquote(text: string): string {
  if (!isQuoted(text)) return text;
  try {
    return (JSON.parse(text) as string).trim();
  } catch {
    return text;
  }
}

type Bytes = Uint8Array | number[];

export function bytesIn(value: unknown): Bytes | undefined {
  if (ArrayBuffer.isView(value)) return value as Uint8Array;
  // Lambda gives RabbitMQ's as { bytes }, and JSON makes { type, data } of a Buffer.
  const wrapper = value as { bytes?: unknown; type?: unknown; data?: unknown } | undefined;
  const bytes = wrapper?.type === 'Buffer' ? wrapper.data : (wrapper?.bytes ?? value);
  const isBytes = ArrayBuffer.isView(bytes) || (Array.isArray(bytes) && isByteArray(bytes));
  return isBytes ? (bytes as Bytes) : undefined;
}

/** An array that is too long to be read is judged by its first item. */
function isByteArray(items: unknown[]): boolean {
  return items.length > MAX_VALUE_BYTES ? isByte(items[0]) : items.every(isByte);
}

/** Bytes from Java are signed. */
function isByte(item: unknown): boolean {
  return typeof item === 'number' && item >= -128 && item < 256;
}
