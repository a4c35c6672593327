// An EventBridge event has no headers, so the W3C fields can be members of its detail.
import { Baggage, TraceState } from '../../src/index.js';

export const DETAIL_FIELDS: readonly string[] = ['traceparent', 'tracestate', 'baggage'];

/** A detail is the application's own data, where `"baggage": "2 cases"` is no trace context. */
export function isTraceField(name: string, value: unknown): value is string {
  if (typeof value !== 'string') return false;
  if (name === 'baggage') return isListOf(Baggage, value);
  if (name === 'tracestate') return isListOf(TraceState, value);
  return name === 'traceparent';
}

/** The parsers pass over what is invalid, and writing their result back would lose that text. */
function isListOf(list: { parse(text: string): { size: number } }, text: string): boolean {
  const hasMember = (part: string): boolean => list.parse(part).size > 0;
  return hasMember(text) && text.split(',').every((part) => part.trim() === '' || hasMember(part));
}
