// Zipkin's B3 (https://github.com/openzipkin/b3-propagation):
//   b3: <trace id>-<span id>[-<sampling state>[-<parent span id>]]
// or one header for each part. The single header is written, since every reader knows its spelling.
import {
  type Encoding,
  type Format,
  INVALID_SAMPLING,
  NO_HIGH_BITS,
  type Reading,
  withValidIds,
} from './format.js';

/** `d` is debug, which is sampled. With no state, the decision is left to the receiver. */
const STATES = new Map([
  ['0', false],
  ['1', true],
  ['d', true],
]);

/** Old tracers write `true` and `false`. */
const SAMPLED_VALUES = new Map([
  ['0', false],
  ['1', true],
  ['false', false],
  ['true', true],
]);

function contextOf(
  traceId: string,
  spanId: string,
  parentSpanId: string | undefined,
  sampled: boolean | undefined,
): Reading {
  if (parentSpanId !== undefined && !/^[\da-f]{16}$/.test(parentSpanId)) {
    return { fault: 'invalid parent span id' };
  }
  const padded = traceId.length === 16 ? NO_HIGH_BITS + traceId : traceId;
  return withValidIds({ format: 'b3', traceId: padded, spanId, sampled });
}

const singleHeader: Encoding = {
  headers: ['b3'],

  read([header = '']) {
    if (STATES.has(header)) return undefined;
    const [traceId = '', spanId = '', state, parentSpanId, excess] = header.split('-', 5);
    if (excess !== undefined) return { fault: 'more than four parts' };
    if (state !== undefined && !STATES.has(state)) return INVALID_SAMPLING;
    return contextOf(traceId, spanId, parentSpanId, STATES.get(state ?? ''));
  },

  write: ({ traceId, spanId, sampled }) => [`${traceId}-${spanId}-${sampled ? 1 : 0}`],
};

const multipleHeaders: Encoding = {
  headers: ['X-B3-TraceId', 'X-B3-SpanId', 'X-B3-Sampled', 'X-B3-ParentSpanId', 'X-B3-Flags'],

  read([traceId, spanId, decision, parentSpanId, flags]) {
    if (decision !== undefined && !SAMPLED_VALUES.has(decision)) return INVALID_SAMPLING;
    if (traceId === undefined && spanId === undefined) return undefined;
    const isDebug = flags === '1';
    const sampled = isDebug ? true : SAMPLED_VALUES.get(decision ?? '');
    return contextOf(traceId ?? '', spanId ?? '', parentSpanId, sampled);
  },

  write: ({ traceId, spanId, sampled }) => [traceId, spanId, sampled ? '1' : '0'],
};

export const b3: Format = [singleHeader, multipleHeaders];
