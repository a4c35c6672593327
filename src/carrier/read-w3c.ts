// Reads the W3C headers and their aliases. Nothing here throws.
import { type EventSink, report } from '../runtime/events.js';
import type { Settings } from '../runtime/settings.js';
import type { ForeignContext } from '../runtime/tracer.js';
import { normalizeMembers } from '../values/baggage-grammar.js';
import { Baggage, NO_BAGGAGE, pickBaggage } from '../values/baggage.js';
import { TraceContext } from '../values/trace-context.js';
import { NO_TRACE_STATE, TraceState } from '../values/trace-state.js';
import {
  isTraceparent,
  TRACEPARENT_LENGTH,
  traceparentFault,
} from '../values/traceparent-grammar.js';
import { normalizeList } from '../values/tracestate-grammar.js';
import { tracestateNameFor } from './aliases.js';
import { CORRELATION_CONTEXT, fromCorrelationContext } from './correlation-context.js';
import {
  AS_WRITTEN,
  decode,
  decodeList,
  isQuoted,
  type ListForm,
  MAYBE_JSON,
  textOfLength,
  type Texts,
  unquote,
} from './decode.js';
import type { SamplingDecision } from './formats/format.js';
import { rawValue, type Scan } from './scan.js';
import { encodeBaggageValues } from './unencoded-baggage.js';

/** What has been found on a message. */
export interface Found {
  readonly context: TraceContext | undefined;
  /** It stands apart too, because it outlives a traceparent that is missing or invalid. */
  readonly baggage: Baggage | undefined;
  /** What the context was made from, if it came in another tracer's format. */
  readonly foreign: ForeignContext | undefined;
  /** Where the context was, for debugging. */
  readonly source: string | undefined;
  /** What a header with no ids has decided for the trace that is to start. */
  readonly decision?: SamplingDecision;
}

export const NOTHING: Found = {
  context: undefined,
  baggage: undefined,
  foreign: undefined,
  source: undefined,
};

/** `earlier` is what was found in the message's other headers, which held no context. */
export function readW3C<H>(scan: Scan<H>, settings: Settings, earlier: Found): Found {
  // Baggage comes from where the context does, if there is any there.
  const own = scan.baggage === undefined ? undefined : readAllowedBaggage(scan, settings);
  const baggage = own ?? earlier.baggage;
  const context = readTraceparent(scan, baggage, settings);
  if (context) return { context, baggage, foreign: undefined, source: 'traceparent' };
  const ofAlias = readAliases(scan, baggage, settings);
  if (ofAlias) return { context: ofAlias, baggage, foreign: undefined, source: 'alias' };
  return own && !earlier.baggage ? { ...earlier, baggage: own } : earlier;
}

/** The context in the `traceparent` and `tracestate` headers, with this baggage. */
export function readTraceparent<H>(
  scan: Scan<H>,
  baggage: Baggage | undefined,
  sink: EventSink,
): TraceContext | undefined {
  if (scan.traceparent === undefined) return undefined;
  return readPair(scan, W3C_NAMES, baggage ?? NO_BAGGAGE, sink);
}

function readAliases<H>(
  scan: Scan<H>,
  baggage: Baggage | undefined,
  settings: Settings,
): TraceContext | undefined {
  if (!scan.mayHoldOthers) return undefined;
  for (const alias of settings.aliases) {
    const traceparent = rawValue(scan, alias, settings);
    if (traceparent === undefined) continue;
    const stateName = tracestateNameFor(alias);
    const tracestate = stateName && rawValue(scan, stateName, settings);
    const names = { traceparent: alias, tracestate: stateName ?? '' };
    const context = readPair({ traceparent, tracestate }, names, baggage ?? NO_BAGGAGE, settings);
    if (context) return context;
  }
  return undefined;
}

/** The values, or the names, of a traceparent header and of the tracestate that goes with it. */
interface Pair<T> {
  readonly traceparent: T;
  readonly tracestate: T;
}

const W3C_NAMES: Pair<string> = { traceparent: 'traceparent', tracestate: 'tracestate' };

function readPair(
  raw: Partial<Pair<unknown>>,
  names: Pair<string>,
  baggage: Baggage,
  sink: EventSink,
): TraceContext | undefined {
  // Nearly every traceparent is one value, with no padding or quotes to take off.
  const text = textOfLength(raw.traceparent, TRACEPARENT_LENGTH);
  if (text === undefined || !isTraceparent(text)) return decodePair(raw, names, baggage, sink);
  if (raw.tracestate === undefined) return TraceContext.fromValid(text, NO_TRACE_STATE, baggage);
  const traceState = readTraceState(raw.tracestate, names.tracestate, AS_WRITTEN, sink);
  return TraceContext.fromValid(text, traceState, baggage);
}

function decodePair(
  raw: Partial<Pair<unknown>>,
  names: Pair<string>,
  baggage: Baggage,
  sink: EventSink,
): TraceContext | undefined {
  const repeats = decode(raw.traceparent, names.traceparent, sink);
  const text = lastValidTraceparent(repeats, names.traceparent, sink);
  if (text === undefined) return undefined;
  // A retry that appended the traceparent appended its tracestate too. And since a quote is valid
  // in a tracestate, it is the traceparent that tells whether both are JSON strings.
  const form = { lastOnly: repeats.length > 1, mayBeJson: isQuoted(text) };
  const traceState = readTraceState(raw.tracestate, names.tracestate, form, sink);
  return TraceContext.fromValid(unquote(text), traceState, baggage);
}

function readTraceState(raw: unknown, name: string, form: ListForm, sink: EventSink): TraceState {
  if (raw === undefined) return NO_TRACE_STATE;
  const list = normalizeList(decodeList(raw, name, form, sink));
  if (typeof list === 'string') return TraceState.fromValid(list);
  report(sink, 'invalid', name, list.fault);
  return NO_TRACE_STATE;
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
  const text = baggageListIn(scan, sink);
  if (text === '') return undefined;
  const asWritten = normalizeMembers(text);
  const { list, invalid } =
    asWritten.invalid === 0 ? asWritten : normalizeMembers(encodeBaggageValues(text));
  if (invalid > 0) {
    const place = scan.isCorrelationContext ? ` in ${CORRELATION_CONTEXT}` : '';
    report(sink, 'invalid', 'baggage', `invalid members${place}: ${invalid}`);
  }
  return Baggage.fromValid(list);
}

/** The text of the header that baggage is read from, in the W3C form and not yet validated. */
export function baggageListIn<H>(scan: Scan<H>, sink: EventSink): string {
  const text = decodeList(scan.baggage, 'baggage', MAYBE_JSON, sink);
  return scan.isCorrelationContext ? fromCorrelationContext(text) : text;
}
