// A `baggage` header with no traceparent beside it was set by the caller. It stays in the carrier,
// and the active baggage is merged into it. So does a `Correlation-Context`, which becomes a `baggage`
// header as soon as anything in it changes.
import { CORRELATION_CONTEXT } from '../../carrier/correlation-context.js';
import { allowedBaggage, type Draft, removeBaggageHeaders } from '../../carrier/draft.js';
import { baggageListIn, readBaggage } from '../../carrier/read-w3c.js';
import { rawValue, type Scan } from '../../carrier/scan.js';
import type { Consumed } from '../../runtime/consumed.js';
import { QUIET } from '../../runtime/events.js';
import type { Settings } from '../../runtime/settings.js';
import { Baggage, baggageText, mergeBaggage, NO_BAGGAGE } from '../../values/baggage.js';
import { baggageTextOf, correlationContextIn, membersCopiedInto } from '../copied.js';

/** `draftWith` is given the baggage to write, or nothing if the caller's header is all there is. */
export function draftWithOwnBaggage<H>(
  scan: Scan<H>,
  active: Baggage | undefined,
  consumed: Consumed | undefined,
  settings: Settings,
  draftWith: (baggage: Baggage | undefined) => Draft,
): Draft {
  const trimmed = trimOwnBaggage(scan, consumed, settings);
  if (trimmed && hasGrown(trimmed, scan)) {
    return draftWith(mergeBaggage(trimmed, active ?? NO_BAGGAGE));
  }
  if (active === undefined || scan.baggage === undefined) return draftWith(active);

  const own = trimmed ?? readBaggage(scan, settings) ?? NO_BAGGAGE;
  const draft = draftWith(mergeBaggage(own, active));
  draft.callersBaggage = hasGrown(own, scan) ? '' : baggageText(own);
  if (draft.callersBaggage === '') removeBaggageHeaders(scan);
  return draft;
}

/** A header that percent-encoding has made longer has no room yet. It must move into the draft. */
export function hasGrown<H>(own: Baggage, scan: Scan<H>): boolean {
  return baggageText(own).length > baggageTextOf(scan.baggage).length;
}

/**
 * Takes out of the header what was copied from the message that is being handled, and what a baggage
 * list does not allow. Gives the rest, or `undefined` if the header has been left alone.
 */
export function trimOwnBaggage<H>(
  scan: Scan<H>,
  consumed: Consumed | undefined,
  ofSend: Settings,
): Baggage | undefined {
  if (scan.baggage === undefined || ofSend.baggage === false) return undefined;
  const settings = hasCorrelationContext(scan) ? withHandlersList(ofSend, consumed) : ofSend;
  const copied = new Set(consumed && copiedMembersIn(scan, consumed));
  if (copied.size === 0 && settings.baggage === true) return undefined;

  const allowed = allowedBaggage(readBaggage(scan, settings), settings) ?? NO_BAGGAGE;
  const members = baggageText(allowed).split(',');
  const text = members.filter((member) => !copied.has(member)).join();

  const rest = Baggage.fromValid(text);
  const staysInPlace = text !== '' && !hasGrown(rest, scan);
  if (!staysInPlace || hasCorrelationContext(scan)) removeBaggageHeaders(scan);
  if (staysInPlace) scan.access.setter.set(scan.headers, 'baggage', text);
  return rest;
}

function copiedMembersIn<H>(scan: Scan<H>, consumed: Consumed): string[] {
  const headers = [baggageListIn(scan, QUIET)];
  if (scan.mayHoldOthers) headers.push(correlationContextIn(scan));
  return headers.flatMap((header) => membersCopiedInto(header, consumed));
}

/**
 * A handler does not note a `Correlation-Context` that came beside a `baggage` header, so a copy of
 * it would not be recognised. Every one that the handler sends is therefore held to its list.
 */
export function hasCorrelationContext<H>(scan: Scan<H>): boolean {
  return scan.mayHoldOthers === true && rawValue(scan, CORRELATION_CONTEXT, QUIET) !== undefined;
}

/** The settings of a send, with only those baggage keys that the running handler allows too. */
export function withHandlersList(settings: Settings, consumed: Consumed | undefined): Settings {
  const own = settings.baggage;
  if (consumed?.allowedKeys === undefined || own === false) return settings;
  const baggage = consumed.allowedKeys.filter((key) => own === true || own.includes(key));
  return { ...settings, baggage };
}
