// The one look at a carrier, which both extracting and injecting begin with.
import { type EventSink, reportThrown } from '../runtime/events.js';
import type { Settings } from '../runtime/settings.js';
import { withoutBase64 } from './base64.js';
import type { CarrierAccess } from './carrier.js';
import { CORRELATION_CONTEXT } from './correlation-context.js';
import { isCollection } from './default-carrier.js';
import { isTraceHeader } from './header-names.js';

/** What a carrier holds. */
export interface Scan<H> {
  readonly headers: H;
  readonly access: CarrierAccess<H>;
  /** The raw values of the three W3C headers. */
  readonly traceparent?: unknown;
  readonly tracestate?: unknown;
  readonly baggage?: unknown;
  /** Whether there is no `baggage` header, so that the value above is that of `Correlation-Context`. */
  readonly isCorrelationContext?: boolean;
  /** Whether there may be more: an alias, another format, or a W3C name in another spelling. */
  readonly mayHoldOthers?: boolean;
  /** Whether the core can assign the W3C headers as properties, without the setter. */
  readonly isPlain: boolean;
}

/** Whether the carrier has no trace header of any kind, as on most messages that are sent. */
export function isClean<H>({ traceparent, tracestate, baggage, mayHoldOthers }: Scan<H>): boolean {
  const hasW3CHeader =
    traceparent !== undefined || tracestate !== undefined || baggage !== undefined;
  return !hasW3CHeader && !mayHoldOthers;
}

type Table = Record<string, unknown>;

/** It never throws. */
export function scanHeaders<H>(headers: H, access: CarrierAccess<H>, settings: Settings): Scan<H> {
  const scan = scanAsGiven(headers, access, settings);
  return scan.traceparent === undefined ? scan : withoutBase64(scan);
}

function scanAsGiven<H>(headers: H, access: CarrierAccess<H>, settings: Settings): Scan<H> {
  try {
    if (access.plainHeaders && typeof headers === 'object' && !Array.isArray(headers)) {
      const scan = scanPlainHeaders(headers as H & Table, access, settings);
      // A collection keeps its headers out of its properties, so it has shown none.
      if (scan.traceparent !== undefined || !isCollection(headers as object)) return scan;
    }
    const names = access.headerNames?.(headers);
    if (names) return scanNames(names, headers, access, settings);
  } catch {
    // Below, each header is asked for alone, so that one which throws spares the others.
  }
  return askGetter(headers, access, settings);
}

function scanPlainHeaders<H>(
  headers: H & Table,
  access: CarrierAccess<H>,
  settings: Settings,
): Scan<H> {
  let traceparent: unknown;
  let tracestate: unknown;
  let baggage: unknown;
  for (const name in headers) {
    const isW3CName = name === 'traceparent' || name === 'tracestate' || name === 'baggage';
    if (!isW3CName && !isTraceHeader(name, settings.aliases)) continue;
    if (!Object.prototype.hasOwnProperty.call(headers, name)) continue;
    const value = headers[name];
    // A W3C header that is `undefined` counts among the others, so that a send removes its name.
    if (!isW3CName || value === undefined) return askGetter(headers, access, settings);
    if (name === 'traceparent') traceparent = value;
    else if (name === 'tracestate') tracestate = value;
    else baggage = value;
  }
  const isPlain = true;
  // Nearly every send comes here, and is measurably faster with the smaller object.
  if (traceparent === undefined && tracestate === undefined && baggage === undefined) {
    return { headers, access, isPlain };
  }
  return { headers, access, traceparent, tracestate, baggage, mayHoldOthers: false, isPlain };
}

function scanNames<H>(
  names: readonly string[],
  headers: H,
  access: CarrierAccess<H>,
  settings: Settings,
): Scan<H> {
  let traceparent: unknown;
  let tracestate: unknown;
  let baggage: unknown;
  for (const name of names) {
    if (name === 'traceparent') traceparent = access.getter.get(headers, name);
    else if (name === 'tracestate') tracestate = access.getter.get(headers, name);
    else if (name === 'baggage') baggage = access.getter.get(headers, name);
    else if (isTraceHeader(name, settings.aliases)) return askGetter(headers, access, settings);
  }
  const isPlain = false;
  return { headers, access, traceparent, tracestate, baggage, mayHoldOthers: false, isPlain };
}

/** The getter finds a header in any spelling. Nothing is known of the other names. */
function askGetter<H>(headers: H, access: CarrierAccess<H>, settings: Settings): Scan<H> {
  const carrier = { headers, access };
  const traceparent = rawValue(carrier, 'traceparent', settings);
  const tracestate = rawValue(carrier, 'tracestate', settings);
  const baggage = settings.baggage ? rawValue(carrier, 'baggage', settings) : undefined;
  const lacksBaggage = settings.baggage !== false && baggage === undefined;
  const older = lacksBaggage ? rawValue(carrier, CORRELATION_CONTEXT, settings) : undefined;
  return {
    headers,
    access,
    traceparent,
    tracestate,
    baggage: lacksBaggage ? older : baggage,
    isCorrelationContext: older !== undefined,
    mayHoldOthers: true,
    isPlain: false,
  };
}

/** A header's value as the getter gives it. A getter that throws gives an event. */
export function rawValue<H>(
  { headers, access: { getter } }: Pick<Scan<H>, 'headers' | 'access'>,
  name: string,
  sink: EventSink,
): unknown {
  try {
    const lowercase = name.toLowerCase();
    const value = getter.get(headers, lowercase);
    // Asking again for the name as it is spelled serves a getter that matches one spelling only.
    return value !== undefined || lowercase === name ? value : getter.get(headers, name);
  } catch (error) {
    reportThrown(sink, name, error);
    return undefined;
  }
}
