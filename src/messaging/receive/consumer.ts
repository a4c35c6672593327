// The consumer's side: a message is read, and its handler runs in the context that it gives.
import { activeTracer } from '../../runtime/built-in-tracer.js';
import { type Consumed, withConsumed } from '../../runtime/consumed.js';
import { debug, IS_DEBUGGING } from '../../runtime/debug.js';
import { modeFor } from '../../runtime/option-functions.js';
import { quietly, type Settings, type SettingsSource } from '../../runtime/settings.js';
import type { Arrival } from '../../runtime/tracer.js';
import type { TraceContext } from '../../values/trace-context.js';
import type { ResolvedDefinition, Route } from '../definition.js';
import { readMessage } from '../read-message.js';
import { outsideHandover } from '../send/handover.js';
import { arrivalOf } from './arrival.js';
import type { Incoming } from './incoming.js';
import { consumedOf, mergeConsumed } from './note-consumed.js';
import { originOf } from './origins.js';

export function extractFrom<M, H, R extends Route>(
  definition: ResolvedDefinition<M, H, R>,
  { message, settings }: Incoming<M, R>,
): TraceContext | undefined {
  if (modeFor(settings, message) === 'restart') return undefined;
  return readMessage(definition, settings, message).context;
}

/** Calls `fn` in the message's context, or in none: never in the one that is active here. */
export function handleMessage<M, H, R extends Route, T>(
  definition: ResolvedDefinition<M, H, R>,
  incoming: Incoming<M, R>,
  fn: () => T,
  entry: 'handler' | 'withMessage' = 'handler',
): T {
  const { message, settings } = incoming;
  if (!settings.enabled) return fn();
  const tracer = activeTracer();
  const mode = modeFor(settings, message);
  const arrival = arrivalOf(definition, incoming, mode, tracer, entry);
  const consumed = consumedOf(definition, settings, message, mode, arrival.baggage);
  const handler = outsideHandover(withConsumed(consumed, fn));
  return tracer.handle(settings.system ?? definition.system, arrival, handler);
}

/** Calls `fn` in the context of no single message. */
export function handleBatch<M, H, R extends Route, T>(
  definition: ResolvedDefinition<M, H, R>,
  source: SettingsSource<M>,
  messages: readonly M[],
  route: R | undefined,
  fn: () => T,
): T {
  const tracer = activeTracer();
  const arrivals: Arrival[] = [];
  const consumed: (Consumed | undefined)[] = [];
  for (const message of messages) {
    const origin = originOf(definition, message);
    const given = source.forCall(undefined, origin?.options);
    if (tracer.makesNoLinks && trustsAll(given)) continue;

    // What is wrong with a message is reported when it is entered.
    const settings = quietly(given);
    const mode = modeFor(settings, message);
    consumed.push(consumedOf(definition, settings, message, mode, undefined));
    if (tracer.makesNoLinks) continue;
    const knownRoute = route ?? (origin?.route as R | undefined);
    const incoming = { message, settings, route: knownRoute, isMistake: false };
    arrivals.push(arrivalOf(definition, incoming, mode, tracer));
  }
  if (IS_DEBUGGING) {
    debug('batch', {
      system: definition.system,
      destination: route?.destination,
      messages: String(messages.length),
    });
  }
  const handler = outsideHandover(withConsumed(mergeConsumed(consumed), fn));
  return tracer.handleBatch(definition.system, arrivals, handler);
}

function trustsAll({ mode, baggage }: Settings): boolean {
  return baggage === true && (mode === 'forward' || mode === 'participate');
}
