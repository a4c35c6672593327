// The shape of every format of another tracer. To add one, write a file like sentry.ts, list it in
// index.ts, and add its name to FORMAT_NAMES.
import type { ForeignContext } from '../../runtime/tracer.js';
import type { TraceContext } from '../../values/trace-context.js';
import { isSpanId, isTraceId } from '../../values/traceparent-grammar.js';

/** The encodings of a format, in the order in which they are read. The first is written. */
export type Format = readonly Encoding[];

/** The text of each of an encoding's headers, or `undefined` for one that is absent. */
export type Values = readonly (string | undefined)[];

/** One way to put a context into headers. */
export interface Encoding {
  /** Spelled as they are written. Events name the first. */
  readonly headers: readonly [string, ...string[]];
  /** Whether its one header is a JSON object of headers. See `Setter.packsFormats`. */
  readonly isPacked?: boolean;
  /** Called if any of the headers is there. Gives `undefined` if they are valid but say nothing. */
  read(values: Values): Reading | undefined;
  /** `earlier` is what the headers held of the same trace. All of that but the ids goes on. */
  write(context: TraceContext, earlier: Values): Values;
}

export type Reading = Position | SamplingDecision | Fault;

/** A position in a trace, and the headers that it was read from. */
export interface Position extends ForeignContext {
  values?: Values;
  packedHeaders?: object;
}

/** A sampling decision that comes without ids. */
export interface SamplingDecision {
  format: ForeignContext['format'];
  sampled: boolean;
}

export function hasIds(reading: Reading | undefined): reading is Position {
  return reading !== undefined && 'traceId' in reading;
}

/** What is wrong, without quoting the header. */
export interface Fault {
  fault: string;
}

export const INVALID_SAMPLING: Fault = { fault: 'invalid sampling decision' };

/** The context with its ids in lowercase, if they are valid. Otherwise, the fault. */
export function withValidIds(context: ForeignContext): ForeignContext | Fault {
  const traceId = context.traceId.toLowerCase();
  if (!isTraceId(traceId)) return { fault: 'invalid trace id' };
  const spanId = context.spanId?.toLowerCase();
  if (spanId !== undefined && !isSpanId(spanId)) return { fault: 'invalid parent id' };
  return { ...context, traceId, spanId };
}

/** A proxy joins the repeats of an HTTP header with commas, and tracers read the first. */
export function firstOf(joined: string | undefined): string | undefined {
  return joined?.split(',', 1)[0]?.trim();
}

/** The upper half of a trace id that has only 64 bits. */
export const NO_HIGH_BITS = '0'.repeat(16);

/** A 64-bit tracer passes on only the lower half of a trace id. */
export function isSameTrace(one: string, other: string): boolean {
  if (one === other) return true;
  const isEitherShort = one.startsWith(NO_HIGH_BITS) || other.startsWith(NO_HIGH_BITS);
  return isEitherShort && one.slice(16) === other.slice(16);
}
