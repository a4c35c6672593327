// An EventBridge event has no headers, so the W3C fields can be members of its detail.
import { Baggage, TraceState } from '../../src/index.js';

export const DETAIL_FIELDS: readonly string[] = ['traceparent', 'tracestate', 'baggage'];

/** A detail is the application's own data, where `"baggage": "2 cases"` is no trace context. */
export function isTraceField(name: string, value: unknown): value is string {
  if (typeof value !== 'string') return false;
  if (name === 'baggage') return Baggage.parse(value).size > 0;
  if (name === 'tracestate') return TraceState.parse(value).size > 0;
  return name === 'traceparent';
}
