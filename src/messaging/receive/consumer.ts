// The consumer's side: a message is read, and its handler runs in the context that it gives.
import { NOTHING } from '../../carrier/read-w3c.js';
import { activeTracer } from '../../runtime/built-in-tracer.js';
import { type Consumed, withConsumed } from '../../runtime/consumed.js';
import { report } from '../../runtime/events.js';
import { modeFor } from '../../runtime/option-functions.js';
import type { Mode } from '../../runtime/options.js';
import { quietly, type Settings, type SettingsSource } from '../../runtime/settings.js';
import type { Arrival, Tracer } from '../../runtime/tracer.js';
import { warnOnce } from '../../runtime/warnings.js';
import type { TraceContext } from '../../values/trace-context.js';
import {
  describerOf,
  identityOf,
  type ResolvedDefinition,
  type Route,
  type Unwrapped,
} from '../definition.js';
import { readMessage } from '../read-message.js';
import { outsideHandover } from '../send/handover.js';
import { chooseContext } from './choose-context.js';
import { consumedOf, distrustOf, mergeConsumed } from './note-consumed.js';
import { originOf } from './origins.js';

/** A received message, with the route and the settings that go with it. */
export interface Incoming<M, R> {
  readonly message: M;
  readonly route: R | undefined;
  readonly settings: Settings<M>;
}

/**
 * Makes sense of what a user gave as a message. `options` are those of the call, and the options
 * of the client that received the message fill in the rest.
 */
export function incomingOf<M, H, R extends Route>(
  definition: ResolvedDefinition<M, H, R>,
  source: SettingsSource<M>,
  options: unknown,
  given: M,
  givenRoute: R | undefined,
): Incoming<M, R> {
  const unwrapped = unwrap(definition, given);
  const inner = unwrapped && 'message' in unwrapped ? unwrapped : undefined;
  const message = inner ? inner.message : given;

  const origin = originOf(definition, message);
  const distrust = distrustOf(message);
  const inherited = distrust ? { ...origin?.options, ...distrust } : origin?.options;
  const settings = withSystemOf(definition, message, source.forCall(options, inherited));
  if (unwrapped && 'mistake' in unwrapped && settings.enabled) {
    report(settings, 'error', 'message', unwrapped.mistake);
    warnOnce(unwrapped.mistake, unwrapped.mistake);
  }
  return { message, settings, route: givenRoute ?? inner?.route ?? (origin?.route as R) };
}

/** A message that a client hands to its own handler. No other client's options concern it. */
export function incomingFromClient<M, H, R extends Route>(
  definition: ResolvedDefinition<M, H, R>,
  source: SettingsSource<M>,
  message: M,
  route: R | undefined,
): Incoming<M, R> {
  return { message, route, settings: withSystemOf(definition, message, source.current()) };
}

function unwrap<M, H, R extends Route>(
  definition: ResolvedDefinition<M, H, R>,
  given: M,
): Unwrapped<M, R> | undefined {
  try {
    return given ? definition.unwrap?.(given) : undefined;
  } catch {
    // The fault is reported when the message is read.
    return undefined;
  }
}

/** The settings, with the system that this message came from. */
function withSystemOf<M, H, R extends Route>(
  definition: ResolvedDefinition<M, H, R>,
  message: M,
  settings: Settings<M>,
): Settings<M> {
  try {
    return definition.systemOf ? { ...settings, system: definition.systemOf(message) } : settings;
  } catch {
    // The fault is reported when the message is read.
    return settings;
  }
}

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
): T {
  const { message, settings } = incoming;
  if (!settings.enabled) return fn();
  const tracer = activeTracer();
  const mode = modeFor(settings, message);
  const arrival = arrivalOf(definition, incoming, mode, tracer);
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
    const incoming = { message, settings, route: route ?? (origin?.route as R | undefined) };
    arrivals.push(arrivalOf(definition, incoming, mode, tracer));
  }
  const handler = outsideHandover(withConsumed(mergeConsumed(consumed), fn));
  return tracer.handleBatch(definition.system, arrivals, handler);
}

function trustsAll({ mode, baggage }: Settings): boolean {
  return baggage === true && (mode === 'forward' || mode === 'participate');
}

function arrivalOf<M, H, R extends Route>(
  definition: ResolvedDefinition<M, H, R>,
  { message, route, settings }: Incoming<M, R>,
  mode: Mode,
  tracer: Tracer,
): Arrival {
  const isTrusted = mode !== 'restart';
  // A tracer links to the sender even after a restart.
  const isRead = isTrusted || !tracer.makesNoLinks;
  const found = isRead ? readMessage(definition, settings, message) : NOTHING;
  const trusted = isTrusted ? found : NOTHING;
  const identity = identityOf(definition, message);
  return {
    describe: describerOf(definition, message, route),
    sender: found.context,
    baggage: trusted.baggage,
    chosen: chooseContext(identity, trusted, mode, settings),
    message,
    identity,
    foreign: found.foreign,
  };
}
