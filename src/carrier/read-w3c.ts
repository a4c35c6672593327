// Reads the W3C headers and their aliases. Nothing here throws.
import { type EventSink, report } from '../runtime/events.js';
import type { Settings } from '../runtime/settings.js';
import type { ForeignContext } from '../runtime/tracer.js';
import { normalizeMembers } from '../values/baggage-grammar.js';
import { Baggage, NO_BAGGAGE, pickBaggage } from '../values/baggage.js';
import { TraceContext } from '../values/trace-context.js';
import { NO_TRACE_STATE, TraceState } from '../values/trace-state.js';
import { isTraceparent, traceparentFault } from '../values/traceparent-grammar.js';
import { normalizeList } from '../values/tracestate-grammar.js';
import { tracestateNameFor } from './aliases.js';
import { decode, isQuoted, MAX_VALUE_BYTES, type Texts, tooLong, unquote } from './decode.js';
import { rawValue, type Scan } from './scan.js';

/** What has been found on a message. */
export interface Found {
  readonly context: TraceContext | undefined;
  /** It stands apart too, because it outlives a traceparent that is missing or invalid. */
  readonly baggage: Baggage | undefined;
  /** What the context was made from, if it came in another tracer's format. */
  readonly foreign: ForeignContext | undefined;
}

export const NOTHING: Found = { context: undefined, baggage: undefined, foreign: undefined };

/** A valid traceparent with its tracestate. */
export interface Position {
  readonly traceparent: string;
  readonly traceState: TraceState;
}

/** `earlier` is what was found in the message's other headers, which held no context. */
export function readW3C<H>(scan: Scan<H>, settings: Settings, earlier: Found): Found {
  const position = readTraceparent(scan, settings) ?? readAliases(scan, settings);
  const baggage = earlier.baggage ?? readAllowedBaggage(scan, settings);
  if (position === undefined) {
    return baggage === earlier.baggage ? earlier : { ...NOTHING, baggage };
  }
  return { context: contextAt(position, baggage), baggage, foreign: undefined };
}

export function contextAt(position: Position, baggage: Baggage | undefined): TraceContext {
  return TraceContext.fromValid(position.traceparent, position.traceState, baggage ?? NO_BAGGAGE);
}

export function readTraceparent<H>(scan: Scan<H>, sink: EventSink): Position | undefined {
  if (scan.traceparent === undefined) return undefined;
  return readPosition('traceparent', scan.traceparent, 'tracestate', scan.tracestate, sink);
}

function readAliases<H>(scan: Scan<H>, settings: Settings): Position | undefined {
  if (!scan.mayHoldOthers) return undefined;
  for (const alias of settings.aliases) {
    const rawParent = rawValue(scan, alias, settings);
    if (rawParent === undefined) continue;
    const stateName = tracestateNameFor(alias);
    const rawState = stateName && rawValue(scan, stateName, settings);
    const position = readPosition(alias, rawParent, stateName ?? '', rawState, settings);
    if (position) return position;
  }
  return undefined;
}

function readPosition(
  parentName: string,
  rawParent: unknown,
  stateName: string,
  rawState: unknown,
  sink: EventSink,
): Position | undefined {
  const parents = decode(rawParent, parentName, sink);
  const given = lastValidTraceparent(parents, parentName, sink);
  if (given === undefined) return undefined;
  const traceparent = unquote(given);
  if (rawState === undefined) return { traceparent, traceState: NO_TRACE_STATE };

  // Repeats of a tracestate make one list, unless a retry appended the traceparent as well.
  const states = decode(rawState, stateName, sink);
  const ofThisParent = parents.length > 1 ? states.slice(-1) : states;
  // A quote is a valid character in a tracestate, so the traceparent tells whether both are JSON.
  const list = normalizeList(joinRepeats(ofThisParent, isQuoted(given), stateName, sink));
  if (typeof list === 'string') return { traceparent, traceState: TraceState.fromValid(list) };
  report(sink, 'invalid', stateName, list.fault);
  return { traceparent, traceState: NO_TRACE_STATE };
}

/** Retries append, so of repeats the last valid one stands. It is given with any quotes. */
function lastValidTraceparent(texts: Texts, name: string, sink: EventSink): string | undefined {
  let hasReported = false;
  for (let index = texts.length - 1; index >= 0; index--) {
    const text = texts[index];
    if (text === undefined) continue;
    const unquoted = unquote(text);
    if (isTraceparent(unquoted)) return text;
    if (!hasReported) report(sink, 'invalid', name, traceparentFault(unquoted));
    hasReported = true;
  }
  return undefined;
}

/** The baggage header, as far as the `baggage` option allows it. */
export function readAllowedBaggage<H>(scan: Scan<H>, settings: Settings): Baggage | undefined {
  const allowed = settings.baggage;
  if (allowed === false) return undefined;
  const baggage = readBaggage(scan, settings);
  return baggage === undefined || allowed === true ? baggage : pickBaggage(baggage, allowed);
}

export function readBaggage<H>(scan: Scan<H>, sink: EventSink): Baggage | undefined {
  if (scan.baggage === undefined) return undefined;
  const text = joinRepeats(decode(scan.baggage, 'baggage', sink), true, 'baggage', sink);
  if (text === '') return undefined;
  const { list, invalid } = normalizeMembers(text);
  if (invalid > 0) report(sink, 'invalid', 'baggage', `invalid members: ${invalid}`);
  return Baggage.fromValid(list);
}

/** The repeats as one comma-separated list. It is empty if any of them cannot be read. */
function joinRepeats(texts: Texts, mayBeJson: boolean, name: string, sink: EventSink): string {
  let list = '';
  for (const text of texts) {
    if (text === undefined) return '';
    const part = mayBeJson ? unquote(text) : text;
    list = list === '' ? part : `${list},${part}`;
    if (list.length > MAX_VALUE_BYTES) {
      report(sink, 'invalid', name, tooLong(list.length));
      return '';
    }
  }
  return list;
}
