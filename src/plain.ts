// The fast paths, for what nearly every carrier is: a plain object, with no baggage and nothing to
// cut, replace or report. Each declines anything else, and leaves it to the full routine.
import { isCollection } from './carrier.js';
import { MAX_VALUE_BYTES } from './decode.js';
import { TraceContext } from './trace-context.js';
import { TRACEPARENT_LENGTH } from './traceparent.js';

type Table = Record<string, unknown>;

const TRACE_FIELD = /^(?:traceparent|tracestate|baggage)$/i;

/** The context, if it is there as valid strings under the lowercase names. */
export function readPlain(headers: object): TraceContext | undefined {
  let parent: unknown;
  let state: unknown = '';
  try {
    for (const key in headers) {
      if (!Object.prototype.hasOwnProperty.call(headers, key)) continue;
      if (key === 'traceparent') parent = (headers as Table)[key];
      else if (key === 'tracestate') state = (headers as Table)[key];
      else if (TRACE_FIELD.test(key)) return undefined;
    }
  } catch {
    return undefined;
  }
  if (typeof parent !== 'string' || typeof state !== 'string') return undefined;
  if (parent.length > TRACEPARENT_LENGTH || state.length > MAX_VALUE_BYTES) return undefined;
  const context = TraceContext.parse(parent, state);
  return context?.traceState.serialize(Infinity) === state ? context : undefined;
}

/** Whether it has written the context. */
export function writePlain(context: TraceContext, headers: object, maxStateBytes: number): boolean {
  const state = context.traceState.serialize(Infinity);
  if (state.length > maxStateBytes || context.baggage.size || isCollection(headers)) return false;
  for (const key in headers) if (TRACE_FIELD.test(key)) return false;
  (headers as Table).traceparent = context.traceparent;
  if (state) (headers as Table).tracestate = state;
  return true;
}
