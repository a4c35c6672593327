// Reads a message that is about to be handled, and says what a tracer has to know of it.
import { type Found, NOTHING } from '../../carrier/read-w3c.js';
import { debug, destinationIn, IS_DEBUGGING } from '../../runtime/debug.js';
import { contextFaultsSoFar } from '../../runtime/events.js';
import type { Mode } from '../../runtime/options.js';
import type { Arrival, Tracer } from '../../runtime/tracer.js';
import { describerOf, identityOf, type ResolvedDefinition, type Route } from '../definition.js';
import { readMessage } from '../read-message.js';
import { chooseContext } from './choose-context.js';
import type { Incoming } from './incoming.js';

export function arrivalOf<M, H, R extends Route>(
  definition: ResolvedDefinition<M, H, R>,
  { message, route, settings, isMistake }: Incoming<M, R>,
  mode: Mode,
  tracer: Tracer,
  entry?: 'handler' | 'withMessage',
): Arrival {
  const isTrusted = mode !== 'restart';
  // A tracer links to the sender even after a restart.
  const isRead = isTrusted || !tracer.makesNoLinks;
  const faultsBefore = contextFaultsSoFar();
  const found = isRead ? readMessage(definition, settings, message) : NOTHING;
  const hasFault = isMistake || contextFaultsSoFar() !== faultsBefore;

  const trusted = isTrusted ? found : NOTHING;
  const identity = identityOf(definition, message);
  const arrival: Arrival = {
    describe: describerOf(definition, message, route),
    sender: found.context,
    baggage: trusted.baggage,
    chosen: chooseContext(identity, trusted, mode, settings),
    message,
    identity,
    foreign: found.foreign,
    decidedBy: trusted.decision?.format,
    notContinued: whyNotContinued(isTrusted, found, hasFault),
    isFailure: definition.isFailure,
    entry: definition.isHandledOnce ? entry : undefined,
  };
  if (IS_DEBUGGING && entry) debugDelivery(settings.system, arrival, found);
  return arrival;
}

function whyNotContinued(
  isTrusted: boolean,
  found: Found,
  hasFault: boolean,
): Arrival['notContinued'] {
  if (!isTrusted) return 'restarted';
  if (found.context) return undefined;
  return hasFault ? 'invalid' : 'missing';
}

/** The trace is the sender's. A tracer makes up the id of a new one only when it starts the span. */
function debugDelivery(system: string | undefined, arrival: Arrival, found: Found): void {
  const { describe, sender, chosen, notContinued } = arrival;
  const instead = chosen ? 'new trace' : 'no trace';
  debug('delivery', {
    system,
    destination: destinationIn(describe),
    trace: sender?.traceId,
    from: found.source ?? 'nowhere',
    decision: notContinued ? `${notContinued}, ${instead}` : 'continued',
  });
}
