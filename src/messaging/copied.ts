// Recognises trace headers that a handler has copied from its message to one that it sends. The
// receiving side notes what the message came with, and the sending side looks for it.
import { CORRELATION_CONTEXT, fromCorrelationContext } from '../carrier/correlation-context.js';
import { decodeList, MAYBE_JSON } from '../carrier/decode.js';
import { accessWith } from '../carrier/default-carrier.js';
import { fingerprintOfTrace, fingerprintsIn } from '../carrier/fingerprints.js';
import { rawValue, type Scan, scanHeaders } from '../carrier/scan.js';
import { encodeBaggageValues } from '../carrier/unencoded-baggage.js';
import type { Consumed, Refused } from '../runtime/consumed.js';
import { QUIET } from '../runtime/events.js';
import { furtherHeadersOf } from '../runtime/option-functions.js';
import { FORMAT_NAMES } from '../runtime/options.js';
import { quietly, type Settings } from '../runtime/settings.js';
import type { ResolvedDefinition, Route } from './definition.js';

/** Every trace and every baggage header on a message. */
export interface Contents {
  readonly fingerprints: string[];
  readonly baggage: string[];
}

/** Looks in every place and at every format, since the next service may read what this one does not. */
export function contentsOf<M, H, R extends Route>(
  definition: ResolvedDefinition<M, H, R>,
  clientSettings: Settings<M>,
  message: M,
): Contents {
  const settings: Settings<M> = {
    ...quietly(clientSettings),
    readFormats: FORMAT_NAMES,
    traceHeader: 'fallback',
  };
  const contents: Contents = { fingerprints: [], baggage: [] };

  function addScan<C>(scan: Scan<C>): void {
    contents.fingerprints.push(...fingerprintsIn(scan, settings));
    contents.baggage.push(...baggageHeadersIn(scan));
  }
  function addHeaders(headers: H | null | undefined): void {
    if (headers) addScan(scanHeaders(headers, definition.access, settings));
  }

  try {
    addHeaders(definition.peekHeaders?.(message) ?? definition.headers(message));
    for (const headers of definition.readElsewhere?.(message, settings, ignore) ?? []) {
      addHeaders(headers);
    }
    const further = furtherHeadersOf(settings, message);
    if (further) addScan(scanHeaders(further, accessWith<object>(), settings));
    const fallback = definition.readFallback?.(message, settings, ignore);
    if (fallback) contents.fingerprints.push(fingerprintOfTrace(fallback.traceId));
  } catch {
    // The fault is reported if the message is read for its context.
  }
  return contents;
}

/**
 * The text of a message's own `baggage` header, or else of its `Correlation-Context`, whatever the
 * `baggage` option says.
 */
export function baggageHeaderOf<M, H, R extends Route>(
  definition: ResolvedDefinition<M, H, R>,
  message: M,
): string {
  try {
    const headers = definition.peekHeaders?.(message) ?? definition.headers(message);
    if (!headers) return '';
    const carrier = { headers, access: definition.access };
    return baggageTextOf(rawValue(carrier, 'baggage', QUIET)) || correlationContextIn(carrier);
  } catch {
    // The fault is reported when the message is read.
    return '';
  }
}

/** The text of each header that holds baggage, in the W3C form, also of one that is not read. */
export function baggageHeadersIn<H>(scan: Scan<H>): string[] {
  const baggage = baggageTextOf(rawValue(scan, 'baggage', QUIET));
  const older = scan.mayHoldOthers ? correlationContextIn(scan) : '';
  return [baggage, older].filter((text) => text !== '');
}

/** The text of `Correlation-Context` in the W3C form. It is empty if there is none. */
export function correlationContextIn<H>(carrier: Pick<Scan<H>, 'headers' | 'access'>): string {
  const raw = rawValue(carrier, CORRELATION_CONTEXT, QUIET);
  return raw === undefined ? '' : fromCorrelationContext(baggageTextOf(raw));
}

export function holdsRefused<M, H, R extends Route>(
  definition: ResolvedDefinition<M, H, R>,
  settings: Settings<M>,
  message: M,
  refused: Refused,
): boolean {
  const { fingerprints, baggage } = contentsOf(definition, settings, message);
  if (fingerprints.some((fingerprint) => refused.fingerprints.has(fingerprint))) return true;
  return baggage.some((header) => membersCopiedInto(header, refused).length > 0);
}

/**
 * The members of a baggage header that were copied from a consumed message. A handler may add to the
 * header, so it counts as a copy if it has all the members that the message came with.
 */
export function membersCopiedInto(header: string, consumed: Consumed | Refused): string[] {
  const members = new Set(membersOf(header));
  const originals = consumed.baggage.map(membersOf);
  return originals.filter((original) => original.every((member) => members.has(member))).flat();
}

export function baggageTextOf(raw: unknown): string {
  return decodeList(raw, 'baggage', MAYBE_JSON, QUIET);
}

/** Invalid members count too, because a more forgiving service would read them. */
function membersOf(header: string): string[] {
  const members = encodeBaggageValues(header).replace(/\s+/g, '').split(',');
  return members.filter((member) => member !== '');
}

function ignore(): void {}
