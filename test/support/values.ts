import { Baggage, TraceContext } from 'trace-carrier';

export const TRACE_ID = 'a1'.repeat(16);
export const SPAN_ID = 'b2'.repeat(8);
export const TRACEPARENT = `00-${TRACE_ID}-${SPAN_ID}-01`;
export const OTHER_TRACEPARENT = `00-${'c3'.repeat(16)}-${'d4'.repeat(8)}-01`;

export const contextOf = (traceparent = TRACEPARENT, tracestate = '', baggage = '') =>
  TraceContext.parse(traceparent, tracestate).withBaggage(Baggage.parse(baggage));

/** Collects events. Spread `options` into the options under test. */
export function listen() {
  const events = [];
  return {
    events,
    options: { onEvent: (event) => events.push(event) },
    /** Each event as "type field". */
    kinds: () => events.map(({ type, field }) => `${type} ${field}`),
  };
}

/** Bytes cannot be frozen, and are left as they are. */
export function deepFreeze<T>(value: T): T {
  if (typeof value !== 'object' || value === null || ArrayBuffer.isView(value)) return value;
  Object.values(value).forEach(deepFreeze);
  return Object.freeze(value);
}
