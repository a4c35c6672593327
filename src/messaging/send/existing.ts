// For a message that has trace headers before it is sent. Once decision.ts has decided, this removes
// from the copy the headers that are to go, and drafts those that take their place.
import {
  type Draft,
  limitedDraft,
  removeTraceHeaders,
  removeW3CHeaders,
  wholeDraft,
} from '../../carrier/draft.js';
import { isBaggageHeader, isCompanion, isTraceHeader } from '../../carrier/header-names.js';
import { readAllowedBaggage, readTraceparent } from '../../carrier/read-w3c.js';
import type { Scan } from '../../carrier/scan.js';
import { involvesOtherFormats, planOtherFormats } from '../../carrier/write-formats.js';
import { QUIET } from '../../runtime/events.js';
import type { Mode } from '../../runtime/options.js';
import type { Settings } from '../../runtime/settings.js';
import type { Handover } from '../../runtime/shared.js';
import { type Baggage, baggageText, NO_BAGGAGE } from '../../values/baggage.js';
import type { TraceContext } from '../../values/trace-context.js';
import { baggageHeadersIn, membersCopiedInto } from '../copied.js';
import type { Route } from '../definition.js';
import { nextContext } from '../next-context.js';
import type { Outgoing, Send, Writer } from './outgoing.js';
import {
  draftWithOwnBaggage,
  hasGrown,
  hasCorrelationContext,
  trimOwnBaggage,
  withHandlersList,
} from './own-baggage.js';
import { consumedBy } from './situation.js';

/** For a client below a wrapper that has chosen. It is overruled only if it kept what is purged here. */
export function contextBelow<M, H, R extends Route>(
  outer: Handover,
  { active, baggage, settings }: Send<M, H, R>,
  { decision, scan }: Outgoing<M, H>,
  mode: Mode,
): TraceContext | undefined {
  const isOverruled = decision.action === 'purge' && outer.messages.some(({ isKept }) => isKept);
  if (isOverruled) return nextContext(active, baggage, mode, settings);
  return decision.found?.withBaggage(readAllowedBaggage(scan, settings) ?? NO_BAGGAGE);
}

/** `baggage` is the active baggage, as far as it may be written. */
export function draftOverExisting<M, H, R extends Route>(
  send: Send<M, H, R>,
  outgoing: Outgoing<M, H>,
  baggage: Baggage | undefined,
): Draft {
  const { settings } = send;
  const { decision, context, scan } = outgoing;
  if (decision.action === 'purge') {
    purge(send, outgoing);
    return limitedDraft(context, baggage, settings);
  }

  // A baggage header beside an invalid traceparent came with it, and is not the caller's own.
  const cameWithTraceparent = baggage !== undefined && scan.traceparent !== undefined;
  if (decision.action === 'replace' || cameWithTraceparent) {
    removeW3CHeaders(scan, settings.baggage !== false);
    return limitedDraft(context, baggage, settings);
  }

  removeW3CHeaders(scan, false);
  return draftWithOwnBaggage(scan, baggage, consumedBy(send), settings, (merged) =>
    limitedDraft(context, merged, settings),
  );
}

export function purge<M, H, R extends Route>(
  { definition, settings }: Writer<M, H, R>,
  { copy, scan }: Outgoing<M, H>,
): void {
  removeTraceHeaders(scan, settings);
  definition.purgeElsewhere?.(copy, (name) => isPurged(name, settings));
}

function isPurged(name: string, settings: Settings): boolean {
  if (isBaggageHeader(name)) return settings.baggage !== false;
  return isTraceHeader(name, settings.aliases) || isCompanion(name);
}

/** With nothing to write, the message passes on what it has, as it would through a bare client. */
export function leaveExisting<M, H, R extends Route>(
  send: Send<M, H, R>,
  scan: Scan<H>,
): Draft | undefined {
  const trimmed = trimOwnBaggage(scan, consumedBy(send), send.settings);
  return trimmed && wholeDraft(undefined, hasGrown(trimmed, scan) ? trimmed : undefined);
}

/** A baggage header that was copied from a consumed message is held to that handler's list too. */
function settingsForKept<M, H, R extends Route>(send: Send<M, H, R>, scan: Scan<H>): Settings {
  const { settings } = send;
  const consumed = consumedBy(send);
  if (consumed?.allowedKeys === undefined) return settings;
  const isCopy = (header: string): boolean => membersCopiedInto(header, consumed).length > 0;
  const isCopied = hasCorrelationContext(scan) || baggageHeadersIn(scan).some(isCopy);
  return isCopied ? withHandlersList(settings, consumed) : settings;
}

/** A kept context is not this service's to edit. Only a baggage list and the broker's caps cut it. */
export function draftKept<M, H, R extends Route>(
  send: Send<M, H, R>,
  context: TraceContext,
  scan: Scan<H>,
): Draft | undefined {
  const settings = settingsForKept(send, scan);
  const hasList = typeof settings.baggage !== 'boolean';
  const draft = draftKeptW3C(context, scan, settings, hasList);
  if (!involvesOtherFormats(scan, settings)) return draft;

  const baggage = hasList ? draft?.baggage : undefined;
  const replacing = { traceIds: [], overwritesAny: false, keepsContext: true, baggage };
  const otherFormats = planOtherFormats(scan, context, replacing, settings);
  if (otherFormats.length === 0) return draft;
  return { ...(draft ?? redraftKept(context, scan, settings)), otherFormats };
}

function draftKeptW3C<H>(
  context: TraceContext,
  scan: Scan<H>,
  settings: Settings,
  hasList: boolean,
): Draft | undefined {
  const isInW3CHeaders = readTraceparent(scan, undefined, QUIET) !== undefined;
  if (isInW3CHeaders) return hasList ? redraftKept(context, scan, settings) : undefined;

  // It came under another name, and is written under the W3C names too.
  removeW3CHeaders(scan, false);
  const baggage = baggageText(context.baggage) === '' ? undefined : context.baggage;
  return draftWithOwnBaggage(scan, baggage, undefined, settings, (merged) =>
    wholeDraft(context, merged),
  );
}

/** Moves the context that a message keeps from its W3C headers into a draft. */
export function redraftKept<H>(
  context: TraceContext | undefined,
  scan: Scan<H>,
  settings: Settings,
): Draft {
  const draft = wholeDraft(context, readAllowedBaggage(scan, settings));
  removeW3CHeaders(scan, settings.baggage !== false);
  return draft;
}
