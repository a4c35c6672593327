// The consumer's side: a message is read, and its handler runs in the context that it gives.
import { NOTHING } from '../carrier/read-w3c.js';
import { activeTracer } from '../runtime/built-in-tracer.js';
import { report } from '../runtime/events.js';
import { modeFor } from '../runtime/option-functions.js';
import { quietly, type Settings, type SettingsSource } from '../runtime/settings.js';
import type { Arrival, Tracer } from '../runtime/tracer.js';
import { warnOnce } from '../runtime/warnings.js';
import type { TraceContext } from '../values/trace-context.js';
import { describerOf, type ResolvedDefinition, type Route, type Unwrapped } from './definition.js';
import { nextContext } from './next-context.js';
import { originOf } from './origins.js';
import { readMessage } from './read-message.js';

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
  const settings = withSystemOf(definition, message, source.forCall(options, origin?.options));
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

let handlersOnTheStack = 0;

/** How many handlers have been called and have not returned yet. */
export function runningHandlers(): number {
  return handlersOnTheStack;
}

/** Calls `fn` in the message's context, or in none: never in the one that is active here. */
export function handleMessage<M, H, R extends Route, T>(
  definition: ResolvedDefinition<M, H, R>,
  incoming: Incoming<M, R>,
  fn: () => T,
): T {
  if (!incoming.settings.enabled) return fn();
  const tracer = activeTracer();
  const arrival = arrivalOf(definition, incoming, tracer);
  handlersOnTheStack++;
  try {
    return tracer.handle(incoming.settings.system ?? definition.system, arrival, fn);
  } finally {
    handlersOnTheStack--;
  }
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
  // These are read for links alone. What is wrong with a message is reported when it is entered.
  const linked = tracer.makesNoLinks ? [] : messages;
  const arrivals = linked.map((message) => {
    const origin = originOf(definition, message);
    const settings = quietly(source.forCall(undefined, origin?.options));
    const incoming = { message, settings, route: route ?? (origin?.route as R | undefined) };
    return arrivalOf(definition, incoming, tracer);
  });
  handlersOnTheStack++;
  try {
    return tracer.handleBatch(definition.system, arrivals, fn);
  } finally {
    handlersOnTheStack--;
  }
}

function arrivalOf<M, H, R extends Route>(
  definition: ResolvedDefinition<M, H, R>,
  { message, route, settings }: Incoming<M, R>,
  tracer: Tracer,
): Arrival {
  const mode = modeFor(settings, message);
  const isTrusted = mode !== 'restart';
  // A tracer links to the sender even after a restart.
  const isRead = isTrusted || !tracer.makesNoLinks;
  const found = isRead ? readMessage(definition, settings, message) : NOTHING;
  const trusted = isTrusted ? found : NOTHING;
  return {
    describe: describerOf(definition, message, route),
    sender: found.context,
    baggage: trusted.baggage,
    chosen: nextContext(trusted.context, trusted.baggage, mode, settings),
    message,
    foreign: found.foreign,
  };
}
