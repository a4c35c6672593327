// Zipkin's B3 (https://github.com/openzipkin/b3-propagation):
//   b3: <trace id>-<span id>[-<sampling state>[-<parent span id>]]
// or one header for each part. The single header is written, since every reader knows its spelling.
import {
  type Encoding,
  type Format,
  INVALID_SAMPLING,
  NO_HIGH_BITS,
  withValidIds,
} from './format.js';

/** Debug is sampled, and asks every later service to keep the trace. */
const DEBUG = 'd';

/** With no state, the decision is left to the receiver. */
const STATES = new Map([
  ['0', false],
  ['1', true],
  [DEBUG, true],
]);

/** Old tracers write `true` and `false`. */
const SAMPLED_VALUES = new Map([
  ['0', false],
  ['1', true],
  ['false', false],
  ['true', true],
]);

const SPAN_ID = /^[\da-f]{16}$/;

function partsOf(header: string): (string | undefined)[] {
  const parts = header.toLowerCase().split('-', 5);
  // A sender that has not decided puts the parent where the state would be.
  const [traceId, spanId, third = ''] = parts;
  return parts.length === 3 && SPAN_ID.test(third) ? [traceId, spanId, undefined, third] : parts;
}

const singleHeader: Encoding = {
  headers: ['b3'],

  read([header = '']) {
    const decision = STATES.get(header);
    if (decision !== undefined) return { format: 'b3', sampled: decision };

    const [traceId = '', spanId = '', state, parentSpanId, excess] = partsOf(header);
    if (excess !== undefined) return { fault: 'more than four parts' };
    if (state !== undefined && !STATES.has(state)) return INVALID_SAMPLING;
    if (parentSpanId !== undefined && !SPAN_ID.test(parentSpanId)) {
      return { fault: 'invalid parent span id' };
    }
    const padded = traceId.length === 16 ? NO_HIGH_BITS + traceId : traceId;
    return withValidIds({
      format: 'b3',
      traceId: padded,
      spanId,
      sampled: STATES.get(state ?? ''),
    });
  },

  write({ traceId, spanId, sampled }, [earlier = '']) {
    const [, , earlierState] = partsOf(earlier);
    const sampledState = earlierState === DEBUG ? DEBUG : '1';
    return [`${traceId}-${spanId}-${sampled ? sampledState : '0'}`];
  },
};

const DEBUG_FLAG = '1';

const multipleHeaders: Encoding = {
  headers: ['X-B3-TraceId', 'X-B3-SpanId', 'X-B3-Sampled', 'X-B3-ParentSpanId', 'X-B3-Flags'],

  // Here ids may lack their leading zeros. The parent's id is of no use, and is not looked at.
  read([traceId, spanId, decision, , flags]) {
    const decided = SAMPLED_VALUES.get(decision?.toLowerCase() ?? '');
    if (decision && decided === undefined) return INVALID_SAMPLING;
    const sampled = flags === DEBUG_FLAG ? true : decided;
    if (traceId === undefined && spanId === undefined) {
      return sampled === undefined ? undefined : { format: 'b3', sampled };
    }
    return withValidIds({
      format: 'b3',
      traceId: (traceId ?? '').padStart(32, '0'),
      spanId: (spanId ?? '').padStart(16, '0'),
      sampled,
    });
  },

  write({ traceId, spanId, sampled }, [, , earlierDecision, , earlierFlags]) {
    const isDebug = sampled && earlierFlags === DEBUG_FLAG;
    if (!isDebug) return [traceId, spanId, sampled ? '1' : '0'];
    // The flag implies the decision, so most senders leave that out.
    return [traceId, spanId, earlierDecision && '1', undefined, DEBUG_FLAG];
  },
};

export const b3: Format = [singleHeader, multipleHeaders];
