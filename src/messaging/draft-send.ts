// Drafts the headers of a wrapped send, and clears the copy of those that they replace.
import {
  allowedBaggage,
  type Draft,
  limitedDraft,
  removeW3CHeaders,
  wholeDraft,
} from '../carrier/draft.js';
import { readAllowedBaggage, readBaggage } from '../carrier/read-w3c.js';
import { isClean, type Scan } from '../carrier/scan.js';
import {
  involvesOtherFormats,
  planOtherFormats,
  type Replacing,
} from '../carrier/write-formats.js';
import type { Settings } from '../runtime/settings.js';
import { type Baggage, baggageText, mergeBaggage } from '../values/baggage.js';
import type { TraceContext } from '../values/trace-context.js';
import type { Route } from './definition.js';
import type { Existing, Send } from './existing.js';

/**
 * `context` is what the message is to carry. It can carry baggage without one. The result is
 * `undefined` if the message is to go as it was given.
 */
export function draftSend<M, H, R extends Route>(
  send: Send<M, H, R>,
  context: TraceContext | undefined,
  existing: Existing,
  scan: Scan<H>,
): Draft | undefined {
  const { settings } = send;
  const baggage = allowedBaggage(context ? context.baggage : send.baggage, settings);
  const draft = isClean(scan)
    ? limitedDraft(context, baggage, settings)
    : draftOverExisting(context, baggage, existing, scan, settings);

  const hasNothing = context === undefined && draft.baggage === '';
  if (hasNothing && !mustBeCleared(existing, scan)) return undefined;

  if (involvesOtherFormats(scan, settings)) {
    draft.otherFormats = planOtherFormats(scan, context, replacingFor(send, existing), settings);
  }
  return draft;
}

function mustBeCleared<H>({ isUntrusted, replaced }: Existing, scan: Scan<H>): boolean {
  return isUntrusted && (replaced !== undefined || scan.baggage !== undefined);
}

function draftOverExisting<H>(
  context: TraceContext | undefined,
  allowed: Baggage | undefined,
  { isInW3CHeaders, replaced, replacesAny }: Existing,
  scan: Scan<H>,
  settings: Settings,
): Draft {
  const usesBaggage = settings.baggage !== false;
  if (isInW3CHeaders) {
    // A kept context is not this service's to edit, so only the broker's caps apply to it.
    const draft = wholeDraft(context, readAllowedBaggage(scan, settings));
    removeW3CHeaders(scan, usesBaggage);
    return draft;
  }

  // A baggage header beside a traceparent was copied with it. One that stands alone is the caller's.
  const isLone = scan.traceparent === undefined && !replacesAny;
  const baggage = allowed && baggageText(allowed) !== '' ? allowed : undefined;
  const callers = isLone && baggage ? readBaggage(scan, settings) : undefined;
  if (baggage && callers) {
    const draft = limitedDraft(context, mergeBaggage(callers, baggage), settings);
    draft.callersBaggage = baggageText(callers);
    removeW3CHeaders(scan, draft.callersBaggage === '');
    return draft;
  }

  const losesBaggage = baggage !== undefined || replacesAny || replaced !== undefined;
  removeW3CHeaders(scan, usesBaggage && losesBaggage);
  return limitedDraft(context, baggage, settings);
}

function replacingFor<M, H, R extends Route>(send: Send<M, H, R>, existing: Existing): Replacing {
  const traceIds = [existing.replaced?.traceId, send.active?.traceId, send.sending?.linkedTraceId];
  return { traceIds, overwritesAny: existing.replacesAny, isKept: existing.isInW3CHeaders };
}
