// The consumer's side. Every way in leads here, where the application's code is run in the context
// that its message gives.
import { activeTracer } from '../../runtime/built-in-tracer.js';
import { type Consumed, withConsumed } from '../../runtime/consumed.js';
import { modeFor } from '../../runtime/option-functions.js';
import { quietly } from '../../runtime/settings.js';
import { recordsSpans } from '../../runtime/spans.js';
import type { Arrival } from '../../runtime/tracer.js';
import type { TraceContext } from '../../values/trace-context.js';
import { readMessage } from '../read-message.js';
import { outsideHandover } from '../send/handover.js';
import { untilAnswered } from './answers.js';
import { arrivalOf } from './arrival.js';
import { keepDelivery } from './deliveries.js';
import type { Incoming } from './incoming.js';
import {
  applyRefusal,
  consumedOf,
  leaveToBaggage,
  mergeConsumed,
  withOuterRefusals,
} from './refusals.js';

export function extractFrom(incoming: Incoming): TraceContext | undefined {
  applyRefusal(incoming);
  const { definition, message, settings } = incoming;
  if (modeFor(settings, message) === 'restart') return undefined;
  return readMessage(definition, settings, message).context;
}

/** Calls `fn` in the message's context, or in none: never in the one that is active here. */
export function handleMessage<T>(incoming: Incoming, fn: () => T): T {
  const { definition, message, identity, delivery } = incoming;
  if (!incoming.settings.enabled) return fn();
  const isRefused = applyRefusal(incoming);
  // A client may call back from within any handler at all, whose refusals are not this message's.
  const isInsideHandler = isRefused || incoming.way === 'withMessage';
  const hasSpans = recordsSpans();
  if (hasSpans) keepDelivery(identity, delivery);

  const mode = modeFor(incoming.settings, message);
  const arrival = arrivalOf(incoming, mode);
  const own = consumedOf(incoming, mode, arrival.baggage);
  const consumed = leaveToBaggage(isInsideHandler ? withOuterRefusals(own) : own, arrival);

  const work = hasSpans ? untilAnswered(incoming, fn) : fn;
  const system = incoming.settings.system ?? definition.system;
  return activeTracer().handle(system, arrival, outsideHandover(withConsumed(consumed, work)));
}

/** Calls `fn` in the context of no single message. */
export function handleBatch<T>(system: string, members: readonly Incoming[], fn: () => T): T {
  const tracer = activeTracer();
  const arrivals: Arrival[] = [];
  const each: (Consumed | undefined)[] = [];
  let isInsideHandler = false;
  for (const incoming of members) {
    if (applyRefusal(incoming)) isInsideHandler = true;
    const { mode: given, baggage } = incoming.settings;
    const trustsAll = baggage === true && (given === 'forward' || given === 'participate');
    if (trustsAll && tracer.makesNoLinks) continue;

    // A trusted message needs its record too, or it could be taken for a copy of a refused one.
    keepDelivery(incoming.identity, incoming.delivery);
    // What is wrong with a message is reported when it is entered.
    incoming.settings = quietly(incoming.settings);
    const mode = modeFor(incoming.settings, incoming.message);
    each.push(consumedOf(incoming, mode, undefined));
    if (!tracer.makesNoLinks) arrivals.push(arrivalOf(incoming, mode));
  }
  const own = mergeConsumed(each);
  const consumed = isInsideHandler ? withOuterRefusals(own) : own;
  return tracer.handleBatch(system, arrivals, outsideHandover(withConsumed(consumed, fn)));
}

/**
 * Calls `fn` with nothing of the active context: no trace, no baggage and no suppression. Use it
 * where a client calls back about no message, or starts a loop that outlives its caller.
 */
export function outsideContext<T>(fn: () => T): T {
  return handleBatch('', [], fn);
}
