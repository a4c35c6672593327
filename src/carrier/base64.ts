// MirrorMaker 2 on Kafka Connect writes every header in base64, unless it is given another converter.
// Only the traceparent can show that, because base64 is often valid as baggage too.
import { Buffer } from 'node:buffer';
import { QUIET } from '../runtime/events.js';
import { isTraceparent, TRACEPARENT_LENGTH } from '../values/traceparent-grammar.js';
import { decode, unquote } from './decode.js';

/** The raw values of the three W3C headers. */
interface W3CValues {
  readonly traceparent?: unknown;
  readonly tracestate?: unknown;
  readonly baggage?: unknown;
}

/** Each mirror on a message's way encodes its headers once more. */
const MOST_MIRRORS = 3;

const BASE64 = /^[A-Za-z\d+/]+={0,2}$/;

/** The same values, decoded if the traceparent is a valid one in base64. */
export function withoutBase64<V extends W3CValues>(values: V): V {
  const { traceparent, tracestate, baggage } = values;
  if (hasUsualLength(traceparent)) return values;
  const times = timesEncoded(traceparent);
  if (times === 0) return values;
  return {
    ...values,
    traceparent: decodeRepeats(traceparent, times),
    tracestate: decodeRepeats(tracestate, times),
    baggage: decodeRepeats(baggage, times),
  };
}

function hasUsualLength(raw: unknown): boolean {
  if (typeof raw === 'string') return raw.length === TRACEPARENT_LENGTH;
  return ArrayBuffer.isView(raw) && raw.byteLength === TRACEPARENT_LENGTH;
}

/** Of repeats it is the last that counts, as it does for reading. */
function timesEncoded(traceparent: unknown): number {
  let text = decode(traceparent, 'traceparent', QUIET).at(-1) ?? '';
  for (let times = 1; times <= MOST_MIRRORS && isBase64(text); times++) {
    text = fromBase64(text);
    if (isTraceparent(unquote(text))) return times;
  }
  return 0;
}

/** A value that cannot be read stays as it is, and is reported when it is read. */
function decodeRepeats(raw: unknown, times: number): unknown {
  let texts = decode(raw, '', QUIET);
  if (texts.length === 0 || texts.includes(undefined)) return raw;
  for (let round = 0; round < times; round++) {
    texts = texts.map((text = '') => (isBase64(text) ? fromBase64(text) : text));
  }
  return texts;
}

function isBase64(text: string): boolean {
  return text.length % 4 === 0 && BASE64.test(text);
}

function fromBase64(text: string): string {
  return Buffer.from(text, 'base64').toString().trim();
}
