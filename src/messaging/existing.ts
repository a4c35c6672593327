// Decides what a wrapped send does with a context that is on the message already.
import { readTraceparent } from '../carrier/read-w3c.js';
import { isClean, type Scan } from '../carrier/scan.js';
import type { Mode } from '../runtime/options.js';
import { quietly, type Settings } from '../runtime/settings.js';
import type { Sending } from '../runtime/tracer.js';
import type { Baggage } from '../values/baggage.js';
import type { TraceContext } from '../values/trace-context.js';
import type { ResolvedDefinition, Route } from './definition.js';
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

/** What becomes of the context on a message. It is either kept or replaced. */
export interface Existing {
  readonly kept: TraceContext | undefined;
  /** The kept context is in the message's W3C headers, which are rewritten only if they must be. */
  readonly isInW3CHeaders: boolean;
  readonly replaced: TraceContext | undefined;
  /** Whether the new context takes the place of any other, and of the caller's baggage header. */
  readonly replacesAny: boolean;
  /** Whether what the message has is untrusted, and so is removed even if nothing replaces it. */
  readonly isUntrusted: boolean;
}

export const NO_EXISTING: Existing = {
  kept: undefined,
  isInW3CHeaders: false,
  replaced: undefined,
  replacesAny: false,
  isUntrusted: false,
};

export function existingOn<M, H, R extends Route>(
  send: Send<M, H, R>,
  message: M,
  scan: Scan<H>,
  mode: Mode,
): Existing {
  const isOrdinary = isClean(scan) && !hasOtherPlaces(send);
  return isOrdinary ? NO_EXISTING : examine(send, message, scan, mode);
}

function hasOtherPlaces<M, H, R extends Route>({ definition, settings }: Send<M, H, R>): boolean {
  return Boolean(definition.readElsewhere ?? definition.readFallback ?? settings.headersFrom);
}

function examine<M, H, R extends Route>(
  send: Send<M, H, R>,
  message: M,
  scan: Scan<H>,
  mode: Mode,
): Existing {
  const { settings, active } = send;
  // After a restart, headers that were copied from the consumed message are an untrusted sender's.
  const isUntrusted = mode === 'restart' && settings.existing !== 'keep';
  const replacesAny = isUntrusted || settings.existing === 'replace';

  const own = readTraceparent(scan, undefined, settings);
  // Beside an active context, another tracer's header is the caller's business. With none, a new
  // traceparent would hide the trace that a bare client passes on.
  const looksFurther = !own && (!active || replacesAny || settings.existing === 'keep');
  const found = looksFurther ? readBeyondW3CHeaders(send, message, scan) : own;

  const isKept = found !== undefined && !replacesAny && keeps(send, found);
  return {
    kept: isKept ? found : undefined,
    isInW3CHeaders: isKept && found === own,
    replaced: isKept ? undefined : found,
    replacesAny,
    isUntrusted,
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
  send: Send<M, H, R>,
  message: M,
  scan: Scan<H>,
): TraceContext | undefined {
  if (!scan.mayHoldOthers && !hasOtherPlaces(send)) return undefined;
  // A baggage header of the message's own is merged in when the draft is made.
  const withoutBaggage = { ...scan, baggage: undefined };
  return readScanned(send.definition, quietly(send.settings), message, withoutBaggage).context;
}
