// Carries out a decision on the copy of a message: it removes the headers that are to go, and drafts
// those that take their place. Without a draft, the copy has not been changed.
import {
  allowedBaggage,
  type Draft,
  limitedDraft,
  removeTraceHeaders,
  removeW3CHeaders,
  wholeDraft,
} from '../../carrier/draft.js';
import { isBaggageHeader, isCompanion, isTraceHeader } from '../../carrier/header-names.js';
import { readAllowedBaggage, readTraceparent } from '../../carrier/read-w3c.js';
import { isClean, type Scan } from '../../carrier/scan.js';
import { involvesOtherFormats, planOtherFormats } from '../../carrier/write-formats.js';
import { QUIET } from '../../runtime/events.js';
import type { Settings } from '../../runtime/settings.js';
import { type Baggage, baggageText } from '../../values/baggage.js';
import type { TraceContext } from '../../values/trace-context.js';
import { baggageHeadersIn, membersCopiedInto } from '../copied.js';
import type { ResolvedDefinition, Route } from '../definition.js';
import type { Decision } from './decision.js';
import {
  draftWithOwnBaggage,
  hasGrown,
  hasCorrelationContext,
  trimOwnBaggage,
  withHandlersList,
} from './own-baggage.js';
import type { Send } from './send.js';

/** `context` is what the message is to carry. It can carry baggage without one. */
export function carryOut<M, H, R extends Route>(
  decision: Decision,
  send: Send<M, H, R>,
  context: TraceContext | undefined,
  copy: M,
  scan: Scan<H>,
): Draft | undefined {
  if (decision.action === 'keep') return keep(decision.found, scan, settingsForKept(send, scan));

  const baggage = baggageToWrite(send, context);
  const hasNothingToWrite = context === undefined && baggage === undefined;
  if (hasNothingToWrite && decision.action !== 'purge') return leave(send, scan);

  const draft = draftActive(decision, send, context, baggage, copy, scan);
  if (involvesOtherFormats(scan, send.settings)) {
    const { settings, active, sending } = send;
    const replacing = {
      traceIds: [decision.found?.traceId, active?.traceId, sending?.linkedTraceId],
      overwritesAny: settings.existing === 'replace',
      baggage: settings.baggage === false ? undefined : draft.baggage,
    };
    draft.otherFormats = planOtherFormats(scan, context, replacing, settings);
  }
  return draft;
}

function baggageToWrite<M, H, R extends Route>(
  send: Send<M, H, R>,
  context: TraceContext | undefined,
): Baggage | undefined {
  const allowed = allowedBaggage(context ? context.baggage : send.baggage, send.settings);
  return allowed && baggageText(allowed) !== '' ? allowed : undefined;
}

function draftActive<M, H, R extends Route>(
  { action }: Decision,
  { definition, settings, consumed }: Send<M, H, R>,
  context: TraceContext | undefined,
  baggage: Baggage | undefined,
  copy: M,
  scan: Scan<H>,
): Draft {
  if (action === 'purge') {
    purge(definition, settings, copy, scan);
    return limitedDraft(context, baggage, settings);
  }
  if (isClean(scan)) return limitedDraft(context, baggage, settings);

  // A baggage header beside an invalid traceparent came with it, and is not the caller's own.
  const cameWithTraceparent = baggage !== undefined && scan.traceparent !== undefined;
  if (action === 'replace' || cameWithTraceparent) {
    removeW3CHeaders(scan, settings.baggage !== false);
    return limitedDraft(context, baggage, settings);
  }

  removeW3CHeaders(scan, false);
  return draftWithOwnBaggage(scan, baggage, consumed, settings, (merged) =>
    limitedDraft(context, merged, settings),
  );
}

export function purge<M, H, R extends Route>(
  definition: ResolvedDefinition<M, H, R>,
  settings: Settings,
  copy: M,
  scan: Scan<H>,
): void {
  removeTraceHeaders(scan, settings);
  definition.purgeElsewhere?.(copy, (name) => isPurged(name, settings));
}

function isPurged(name: string, settings: Settings): boolean {
  if (isBaggageHeader(name)) return settings.baggage !== false;
  return isTraceHeader(name, settings.aliases) || isCompanion(name);
}

/** With nothing to write, the message passes on what it has, as it would through a bare client. */
function leave<M, H, R extends Route>(send: Send<M, H, R>, scan: Scan<H>): Draft | undefined {
  const trimmed = trimOwnBaggage(scan, send.consumed, send.settings);
  return trimmed && wholeDraft(undefined, hasGrown(trimmed, scan) ? trimmed : undefined);
}

/** A baggage header that was copied from a consumed message is held to that handler's list too. */
function settingsForKept<M, H, R extends Route>(
  { settings, consumed }: Send<M, H, R>,
  scan: Scan<H>,
): Settings {
  if (consumed?.allowedKeys === undefined) return settings;
  const isCopy = (header: string): boolean => membersCopiedInto(header, consumed).length > 0;
  const isCopied = hasCorrelationContext(scan) || baggageHeadersIn(scan).some(isCopy);
  return isCopied ? withHandlersList(settings, consumed) : settings;
}

/** A kept context is not this service's to edit. Only a baggage list and the broker's caps cut it. */
function keep<H>(context: TraceContext, scan: Scan<H>, settings: Settings): Draft | undefined {
  const hasList = typeof settings.baggage !== 'boolean';
  const draft = draftKept(context, scan, settings, hasList);
  if (!involvesOtherFormats(scan, settings)) return draft;

  const baggage = hasList ? draft?.baggage : undefined;
  const replacing = { traceIds: [], overwritesAny: false, isKept: true, baggage };
  const otherFormats = planOtherFormats(scan, context, replacing, settings);
  if (otherFormats.length === 0) return draft;
  return { ...(draft ?? redraftKept(context, scan, settings)), otherFormats };
}

function draftKept<H>(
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
