// Chooses what a wrapped send writes on a message, which may have a context already.
import {
  allowedBaggage,
  type Draft,
  limitedDraft,
  removeW3CHeaders,
  wholeDraft,
} from '../carrier/draft.js';
import { readAllowedBaggage, readBaggage, readTraceparent } from '../carrier/read-w3c.js';
import type { Scan } from '../carrier/scan.js';
import {
  involvesOtherFormats,
  planOtherFormats,
  type Replacing,
} from '../carrier/write-formats.js';
import { modeFor } from '../runtime/option-functions.js';
import { quietly, type Settings } from '../runtime/settings.js';
import type { Sending } from '../runtime/tracer.js';
import { type Baggage, baggageText, mergeBaggage } from '../values/baggage.js';
import type { TraceContext } from '../values/trace-context.js';
import { describerOf, type ResolvedDefinition, type Route } from './definition.js';
import { nextContext } from './next-context.js';
import { readScanned } from './read-message.js';

/** What all the messages of one call of a wrapped send have in common. */
export interface Send<M, H, R extends Route> {
  readonly definition: ResolvedDefinition<M, H, R>;
  readonly settings: Settings<M>;
  readonly active: TraceContext | undefined;
  /** The baggage that is active, if no context is. */
  readonly baggage: Baggage | undefined;
  readonly sending: Sending | undefined;
}

export interface Choice {
  /** The context that the message is to carry. It can carry baggage without one. */
  readonly context: TraceContext | undefined;
  /** The context that gives way to it. */
  readonly replaced: TraceContext | undefined;
  /** The context is in the message's own W3C headers, which are rewritten only if they must be. */
  readonly isKept: boolean;
  /** Whether the context takes the place of any other, and of the caller's own baggage header. */
  readonly replacesAny: boolean;
  /** Whether what the message has is untrusted, and so is removed even if nothing replaces it. */
  readonly distrusts: boolean;
  readonly baggage: Baggage | undefined;
  readonly span: object | undefined;
}

export function chooseContext<M, H, R extends Route>(
  send: Send<M, H, R>,
  message: M,
  route: R | undefined,
  scan: Scan<H>,
): Choice {
  const { definition, settings, active, sending } = send;
  const mode = modeFor(settings, message);
  // After a restart, headers that were copied from the consumed message are an untrusted sender's.
  const replacesAny =
    settings.existing === 'replace' || (settings.existing === 'auto' && mode === 'restart');

  const own = readTraceparent(scan, undefined, settings);
  // Beside an active context, another tracer's header is the caller's business. With none, a new
  // traceparent would hide the trace that a bare client passes on.
  const looksFurther = !own && (!active || replacesAny || settings.existing === 'keep');
  const existing = looksFurther ? readBeyondW3CHeaders(send, message, scan) : own;
  const kept = existing && !replacesAny && keeps(send, existing) ? existing : undefined;

  const chosen = kept ? undefined : nextContext(active, send.baggage, mode, settings);
  const traced = sending?.add(describerOf(definition, message, route), chosen, kept, message);
  const context = kept ?? (traced ? traced.context : chosen);
  return {
    context,
    replaced: kept ? undefined : existing,
    isKept: kept !== undefined && kept === own,
    replacesAny,
    distrusts: replacesAny && mode === 'restart',
    baggage: context ? context.baggage : send.baggage,
    span: traced?.span,
  };
}

/**
 * If a consumed message is forwarded with its headers, the old context is replaced. If the message
 * belongs to another trace, as in an outbox, its context is kept.
 */
function keeps<M, H, R extends Route>(send: Send<M, H, R>, { traceId }: TraceContext): boolean {
  if (send.settings.existing === 'keep') return true;
  const isActiveTrace = traceId === send.active?.traceId || traceId === send.sending?.linkedTraceId;
  return !isActiveTrace;
}

/** What `extract` would find. A fault there is for the consumer to report. */
function readBeyondW3CHeaders<M, H, R extends Route>(
  { definition, settings }: Send<M, H, R>,
  message: M,
  scan: Scan<H>,
): TraceContext | undefined {
  const hasOtherPlaces =
    definition.readElsewhere ?? definition.readFallback ?? settings.headersFrom;
  if (!scan.mayHoldOthers && !hasOtherPlaces) return undefined;
  // A baggage header of the message's own is merged in when the draft is made.
  return readScanned(definition, quietly(settings), message, { ...scan, baggage: undefined })
    .context;
}

/**
 * Clears the copy of what the choice replaces, and drafts what takes its place. Gives `undefined`
 * if the message is to go as it was given.
 */
export function draftChoice<M, H, R extends Route>(
  send: Send<M, H, R>,
  choice: Choice,
  scan: Scan<H>,
): Draft | undefined {
  const { settings } = send;
  const { context } = choice;
  const draft = choice.isKept
    ? draftKept(choice, scan, settings)
    : draftNew(choice, scan, settings);
  if (context === undefined && draft.baggage === '') {
    const mayHoldContext = choice.replaced !== undefined || scan.baggage !== undefined;
    if (!choice.distrusts || !mayHoldContext) return undefined;
  }

  if (involvesOtherFormats(scan, settings)) {
    draft.otherFormats = planOtherFormats(scan, context, replacingFor(send, choice), settings);
  }
  return draft;
}

/** The message is not this service's to edit, so only the broker's caps apply to it. */
function draftKept<H>({ context }: Choice, scan: Scan<H>, settings: Settings): Draft {
  const draft = wholeDraft(context, readAllowedBaggage(scan, settings));
  removeW3CHeaders(scan, settings.baggage !== false);
  return draft;
}

function draftNew<H>(choice: Choice, scan: Scan<H>, settings: Settings): Draft {
  const { context, replacesAny } = choice;
  const allowed = allowedBaggage(choice.baggage, settings);
  const baggage = allowed && baggageText(allowed) !== '' ? allowed : undefined;

  // A baggage header beside a traceparent was copied with it. One that stands alone is the caller's.
  const isLone = scan.baggage !== undefined && scan.traceparent === undefined && !replacesAny;
  const callers = isLone && baggage ? readBaggage(scan, settings) : undefined;
  if (baggage && callers) {
    const draft = limitedDraft(context, mergeBaggage(callers, baggage), settings);
    draft.callersBaggage = baggageText(callers);
    removeW3CHeaders(scan, draft.callersBaggage === '');
    return draft;
  }

  const losesBaggage = baggage !== undefined || replacesAny || choice.replaced !== undefined;
  removeW3CHeaders(scan, settings.baggage !== false && losesBaggage);
  return limitedDraft(context, baggage, settings);
}

function replacingFor<M, H, R extends Route>(send: Send<M, H, R>, choice: Choice): Replacing {
  const traceIds = [choice.replaced?.traceId, send.active?.traceId, send.sending?.linkedTraceId];
  return { traceIds, overwritesAny: choice.replacesAny, isKept: choice.isKept };
}
