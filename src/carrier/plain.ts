// The fast paths, for what nearly every carrier is: a plain object, with no baggage and nothing to
// cut, replace or report. Each declines anything else, and leaves it to the full routine.
import { defaultGetter, isCollection } from './carrier.js';
import { MAX_VALUE_BYTES } from './decode.js';
import { TraceContext } from '../values/trace-context.js';
import { TRACEPARENT_LENGTH } from '../values/traceparent-grammar.js';

type Table = Record<string, unknown>;

const TRACE_FIELD = /^(?:traceparent|tracestate|baggage)$/i;

/** The getters that, on a plain object, do no more than look up a property. */
export const plainGetters = new Set<object>([defaultGetter]);

/** The context, if it is there as valid text under the lowercase names. */
export function readPlain(headers: object): TraceContext | undefined {
  let parent: string | undefined;
  let state: string | undefined = '';
  try {
    for (const key in headers) {
      if (!Object.prototype.hasOwnProperty.call(headers, key)) continue;
      if (key === 'traceparent') parent = textIn((headers as Table)[key], TRACEPARENT_LENGTH);
      else if (key === 'tracestate') state = textIn((headers as Table)[key], MAX_VALUE_BYTES);
      else if (TRACE_FIELD.test(key)) return undefined;
    }
  } catch {
    return undefined;
  }
  const context = parent ? TraceContext.parse(parent, state) : undefined;
  return context?.traceState.serialize(Infinity) === state ? context : undefined;
}

function textIn(value: unknown, maxLength: number): string | undefined {
  const isText = typeof value === 'string' || Buffer.isBuffer(value);
  return isText && value.length <= maxLength ? value.toString() : undefined;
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
