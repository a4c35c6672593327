// Finds out what a message holds before it is sent, which is what decision.ts goes by.
import { isCloudEventsName } from '../../carrier/aliases.js';
import { readFormats } from '../../carrier/read-formats.js';
import { NOTHING, readTraceparent, readW3C } from '../../carrier/read-w3c.js';
import type { Scan } from '../../carrier/scan.js';
import { type Consumed, currentConsumed } from '../../runtime/consumed.js';
import type { Mode } from '../../runtime/options.js';
import { quietly, type Settings } from '../../runtime/settings.js';
import type { TraceContext } from '../../values/trace-context.js';
import { holdsRefused } from '../copied.js';
import type { Route } from '../definition.js';
import { readScanned } from '../read-message.js';
import type { Situation } from './decision.js';
import type { Send } from './outgoing.js';

/** What the message came with whose handler makes this send. A wrapper on top has dealt with that. */
export function consumedBy<M, H, R extends Route>({ outer }: Send<M, H, R>): Consumed | undefined {
  return outer ? undefined : currentConsumed();
}

/** Whether a message can hold a context outside its headers. */
export function hasOtherPlaces<M, H, R extends Route>({
  definition,
  settings,
}: Send<M, H, R>): boolean {
  return Boolean(definition.readElsewhere ?? definition.readFallback ?? settings.headersFrom);
}

export function situationOf<M, H, R extends Route>(
  send: Send<M, H, R>,
  message: M,
  scan: Scan<H>,
  mode: Mode,
): Situation {
  const { definition, settings, active } = send;
  const refused = consumedBy(send)?.refused;
  return {
    existing: settings.existing,
    mode,
    found: readTraceparent(scan, undefined, settings) ?? readOtherwise(send, message, scan, mode),
    activeTraceIds: [active?.traceId, send.sending?.linkedTraceId],
    holdsRefused: refused !== undefined && holdsRefused(definition, settings, message, refused),
    isPassedOn: send.outer !== undefined,
  };
}

/** The context of a message that has no valid traceparent. Its consumer reports any fault. */
function readOtherwise<M, H, R extends Route>(
  send: Send<M, H, R>,
  message: M,
  scan: Scan<H>,
  mode: Mode,
): TraceContext | undefined {
  const { definition, settings, active } = send;
  const readsEverywhere = !active || settings.existing !== 'auto' || mode === 'restart';
  if (!scan.mayHoldOthers && !(readsEverywhere && hasOtherPlaces(send))) return undefined;

  // The message's own baggage header is dealt with when the draft is made.
  const withoutBaggage = { ...scan, baggage: undefined };
  if (!readsEverywhere) return readHopHeaders(withoutBaggage, quietly(settings), active);
  return readScanned(definition, quietly(settings), message, withoutBaggage).context;
}

/**
 * A CloudEvents header, an envelope in the body and AWSTraceHeader often tell where the data began,
 * and not which trace this hop is in. So an active context gives way only to the other headers.
 */
function readHopHeaders<H>(
  scan: Scan<H>,
  settings: Settings,
  active: TraceContext,
): TraceContext | undefined {
  const aliases = settings.aliases.filter((alias) => !isCloudEventsName(alias));
  const found = readW3C(scan, { ...settings, aliases }, NOTHING);
  if (found.context) return found.context;

  // A handler that continues a CloudEvent's trace has passed over the formats beside it.
  const ofCloudEvent = readW3C(scan, settings, NOTHING).context;
  if (ofCloudEvent?.traceId === active.traceId) return undefined;
  return readFormats(scan, settings, found).context;
}
