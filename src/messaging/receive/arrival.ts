// Reads a message that is about to be handled, and chooses the context to handle it in.
import { type Found, NOTHING } from '../../carrier/read-w3c.js';
import { activeTracer } from '../../runtime/built-in-tracer.js';
import { debug, destinationIn, IS_DEBUGGING } from '../../runtime/debug.js';
import { contextFaultsSoFar } from '../../runtime/events.js';
import type { Mode } from '../../runtime/options.js';
import { shared } from '../../runtime/shared.js';
import type { Arrival } from '../../runtime/tracer.js';
import { baggageForNewTrace, NO_BAGGAGE } from '../../values/baggage.js';
import { isObject } from '../../values/objects.js';
import type { TraceContext } from '../../values/trace-context.js';
import { describerOf } from '../definition.js';
import { nextContext } from '../next-context.js';
import { readMessage } from '../read-message.js';
import type { Incoming } from './incoming.js';

export function arrivalOf(incoming: Incoming, mode: Mode): Arrival {
  const { definition, message, identity, route, settings, way } = incoming;
  const isTrusted = mode !== 'restart';
  // A tracer links to the sender even after a restart.
  const isRead = isTrusted || !activeTracer().makesNoLinks;
  const faultsBefore = contextFaultsSoFar();
  const found = isRead ? readMessage(definition, settings, message) : NOTHING;
  const hasFault = incoming.mistake !== undefined || contextFaultsSoFar() !== faultsBefore;

  const trusted = isTrusted ? found : NOTHING;
  const entry = way === 'client' || way === 'handler' ? 'handler' : 'withMessage';
  const arrival: Arrival = {
    describe: describerOf(definition, message, route),
    sender: found.context,
    baggage: trusted.baggage,
    // A listener has no span, so an id that was made for it would show as a missing parent.
    chosen: way === 'listener' ? trusted.context : chooseContext(incoming, trusted, mode),
    message,
    identity,
    foreign: found.foreign,
    decidedBy: trusted.decision?.format,
    notContinued: whyNotContinued(isTrusted, found, hasFault),
    isFailure: definition.isFailure,
    entry: definition.isHandledOnce ? entry : undefined,
    historyOf: definition.historyOf,
    way,
  };
  if (IS_DEBUGGING && way !== 'batch' && way !== 'listener')
    debugDelivery(incoming, arrival, found);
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

/** A context that is made here is noted, so that a second wrapper inside the first runs in it too. */
function chooseContext(incoming: Incoming, trusted: Found, mode: Mode): TraceContext | undefined {
  const { identity, settings } = incoming;
  const { context: parent, baggage, decision } = trusted;
  if (parent && mode !== 'participate') return parent;

  shared.madeContexts ??= new WeakMap();
  const earlier = shared.madeContexts.get(identity as object);
  if (earlier && isActive(earlier.context) && earlier.parentTraceId === parent?.traceId) {
    const lasting = parent ? baggage : baggageForNewTrace(baggage);
    return earlier.context.withBaggage(lasting ?? NO_BAGGAGE);
  }

  const context = nextContext(parent, baggage, mode, settings, decision?.sampled);
  if (context && isObject(identity)) {
    shared.madeContexts.set(identity, { context, parentTraceId: parent?.traceId });
  }
  return context;
}

function isActive({ traceId, spanId }: TraceContext): boolean {
  const active = activeTracer().current();
  return active?.traceId === traceId && active.spanId === spanId;
}

/** The trace is the sender's. A tracer makes up the id of a new one only when it starts the span. */
function debugDelivery({ settings }: Incoming, arrival: Arrival, found: Found): void {
  const { describe, sender, chosen, notContinued } = arrival;
  const instead = chosen ? 'new trace' : 'no trace';
  debug('delivery', {
    system: settings.system,
    destination: destinationIn(describe),
    trace: sender?.traceId,
    from: found.source ?? 'nowhere',
    decision: notContinued ? `${notContinued}, ${instead}` : 'continued',
  });
}
