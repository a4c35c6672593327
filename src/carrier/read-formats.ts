// Reads the formats of other tracers, for a carrier that has no traceparent. Nothing here throws.
import { type EventSink, report, reportThrown } from '../runtime/events.js';
import { quietly, type Settings } from '../runtime/settings.js';
import type { ForeignContext } from '../runtime/tracer.js';
import { type Baggage, NO_BAGGAGE } from '../values/baggage.js';
import { newSpanId } from '../values/ids.js';
import { TraceContext } from '../values/trace-context.js';
import { NO_TRACE_STATE } from '../values/trace-state.js';
import { bytesIn, decode, type Texts, unquote } from './decode.js';
import { accessWith } from './default-carrier.js';
import { type SamplingDecision, type Encoding, hasIds, type Position } from './formats/format.js';
import { FORMATS } from './formats/index.js';
import { type Found, NOTHING, readAllowedBaggage, readW3C } from './read-w3c.js';
import { rawValue, type Scan, scanHeaders } from './scan.js';

/** `earlier` has the baggage that was found so far. */
export function readFormats<H>(scan: Scan<H>, settings: Settings, earlier: Found): Found {
  if (!scan.mayHoldOthers) return earlier;
  let { decision } = earlier;
  for (const name of settings.readFormats) {
    for (const encoding of FORMATS[name]) {
      const reading = readEncoding(scan, encoding, settings);
      if (hasIds(reading)) return foundIn(scan, reading, earlier, settings);
      decision ??= reading;
    }
  }
  return decision ? { ...earlier, decision } : earlier;
}

function foundIn<H>(scan: Scan<H>, foreign: Position, earlier: Found, settings: Settings): Found {
  // Any fault in this baggage was reported when the W3C headers were read.
  const own = scan.baggage === undefined ? undefined : readAllowedBaggage(scan, quietly(settings));
  const baggage = own ?? earlier.baggage;
  if (foreign.packedHeaders === undefined) return continuing(foreign, baggage, settings);

  // Packed W3C headers say more: they have the flags, the tracestate and the baggage.
  const packed = scanHeaders(foreign.packedHeaders, accessWith<object>(), settings);
  const found = readW3C(packed, settings, NOTHING);
  const chosen = found.baggage ?? baggage;
  if (found.context === undefined) return continuing(foreign, chosen, settings);
  return { ...found, context: found.context.withBaggage(chosen ?? NO_BAGGAGE), baggage: chosen };
}

/** Makes a context of another tracer's, and supplies what its header leaves to this service. */
export function continuing(
  foreign: ForeignContext,
  baggage: Baggage | undefined,
  settings: Settings,
): Found {
  const spanId = foreign.spanId ?? newSpanId();
  const sampled = foreign.sampled ?? drawSampled(settings);
  const traceparent = `00-${foreign.traceId}-${spanId}-${sampled ? '01' : '00'}`;
  const context = TraceContext.fromValid(traceparent, NO_TRACE_STATE, baggage ?? NO_BAGGAGE);
  return { context, baggage, foreign, source: foreign.format };
}

/** This service's own sampling decision. */
export function drawSampled({ sampleRate }: Settings): boolean {
  return Math.random() < sampleRate;
}

/** Retries append, so of repeats the last valid set stands. A fault gives one event. */
export function readEncoding<H>(
  scan: Scan<H>,
  encoding: Encoding,
  sink: EventSink,
): Position | SamplingDecision | undefined {
  const repeatsOfEach = encoding.headers.map((name) => textsOf(scan, name, encoding, sink));
  const rounds = Math.max(...repeatsOfEach.map((repeats) => repeats.length));
  let hasReported = false;

  for (let fromEnd = 1; fromEnd <= rounds; fromEnd++) {
    // A header that cannot be decoded has been reported, and the others are not read without it.
    const isUnreadable = (repeats: Texts): boolean =>
      repeats.length >= fromEnd && repeats.at(-fromEnd) === undefined;
    if (repeatsOfEach.some(isUnreadable)) continue;

    const texts = repeatsOfEach.map((repeats) => repeats.at(-fromEnd));
    const values = texts.map((text) => text && unquote(text));
    const reading = encoding.read(values);
    if (hasIds(reading)) return { ...reading, values };
    if (reading === undefined || !('fault' in reading)) return reading;
    if (!hasReported) report(sink, 'invalid', encoding.headers[0], reading.fault);
    hasReported = true;
  }
  return undefined;
}

function textsOf<H>(scan: Scan<H>, name: string, encoding: Encoding, sink: EventSink): Texts {
  const raw = rawValue(scan, name, sink);
  try {
    // Inside a JSON document, such as an event's detail, packed headers arrive parsed.
    const isParsed = encoding.isPacked && isJsonObject(raw);
    return decode(isParsed ? JSON.stringify(raw) : raw, name, sink);
  } catch (error) {
    reportThrown(sink, name, error);
    return [undefined];
  }
}

function isJsonObject(value: unknown): boolean {
  if (typeof value !== 'object' || value === null || Array.isArray(value)) return false;
  return bytesIn(value) === undefined;
}
