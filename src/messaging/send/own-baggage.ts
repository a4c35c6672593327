// A `baggage` header with no traceparent beside it was set by the caller. It stays in the carrier,
// and the active baggage is merged into it.
import { allowedBaggage, type Draft } from '../../carrier/draft.js';
import { readBaggage } from '../../carrier/read-w3c.js';
import type { Scan } from '../../carrier/scan.js';
import type { Consumed } from '../../runtime/consumed.js';
import type { Settings } from '../../runtime/settings.js';
import { Baggage, baggageText, mergeBaggage, NO_BAGGAGE } from '../../values/baggage.js';
import { baggageTextOf, membersCopiedInto } from '../copied.js';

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
  if (draft.callersBaggage === '') scan.access.setter.delete(scan.headers, 'baggage');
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
  settings: Settings,
): Baggage | undefined {
  if (scan.baggage === undefined || settings.baggage === false) return undefined;
  const copied = new Set(consumed && membersCopiedInto(baggageTextOf(scan.baggage), consumed));
  if (copied.size === 0 && settings.baggage === true) return undefined;

  const allowed = allowedBaggage(readBaggage(scan, settings), settings) ?? NO_BAGGAGE;
  const members = baggageText(allowed).split(',');
  const text = members.filter((member) => !copied.has(member)).join();

  const rest = Baggage.fromValid(text);
  const { setter } = scan.access;
  if (text === '' || hasGrown(rest, scan)) setter.delete(scan.headers, 'baggage');
  else setter.set(scan.headers, 'baggage', text);
  return rest;
}
