import { nextContext } from './choose.js';
import type { Client, Route } from './definition.js';
import { report, reportThrown, type TraceEvent } from '../runtime/events.js';
import { modeFor, type Settings } from '../runtime/options.js';
import { type Found, read } from '../carrier/read.js';
import { shared } from '../runtime/shared.js';
import type { Arrival } from '../runtime/tracer.js';

/** Reads a message's own headers and then, until there is a context, the client's other places. */
export function readMessage<M, H, R extends Route>(
  client: Client<M, H, R>,
  settings: Settings<M>,
  message: M,
): Found {
  let found: Found = {};
  const hasContext = (headers: H | null | undefined): unknown =>
    (found = read({ headers: headers as H, getter: client.getter, settings }, found)).context;
  const tell = ({ type, field, reason }: TraceEvent): void => report(settings, type, field, reason);
  try {
    if (!message || hasContext(client.headers(message))) return found;
    for (const headers of client.readElsewhere?.(message, settings, tell) ?? []) {
      if (hasContext(headers)) break;
    }
  } catch (error) {
    reportThrown(settings, 'message', error);
  }
  return found;
}

/** Calls `fn` in the message's context, or in none: never in the one that is active here. */
export function handle<M, H, R extends Route, T>(
  client: Client<M, H, R>,
  settings: Settings<M>,
  message: M,
  route: R | undefined,
  fn: () => T,
): T {
  const arrival = arrive(client, settings, message, route);
  const { tracer, storage } = shared;
  return tracer ? tracer.handle(client.system, arrival, fn) : storage.run(arrival.chosen, fn);
}

/** Calls `fn` in the context of no single message. */
export function handleBatch<M, H, R extends Route, T>(
  client: Client<M, H, R>,
  settings: Settings<M>,
  messages: readonly M[],
  route: R | undefined,
  fn: () => T,
): T {
  const { tracer, storage } = shared;
  if (!tracer) return storage.run(undefined, fn);
  // These are read for links alone. What is wrong with a message is reported when it is entered.
  const quiet = { ...settings, isQuiet: true };
  const arrivals = messages.map((message) => arrive(client, quiet, message, route));
  return tracer.handleBatch(client.system, arrivals, fn);
}

function arrive<M, H, R extends Route>(
  client: Client<M, H, R>,
  settings: Settings<M>,
  message: M,
  route: R | undefined,
): Arrival {
  const mode = modeFor(settings, message);
  const isTrusted = mode !== 'restart';
  // A tracer links to the sender even after a restart.
  const found = isTrusted || shared.tracer ? readMessage(client, settings, message) : undefined;
  const trusted = isTrusted ? found : undefined;
  return {
    describe: () => client.describe?.(message, route) ?? route ?? {},
    sender: found?.context,
    baggage: trusted?.baggage,
    chosen: nextContext(trusted?.context, mode, settings, trusted?.baggage),
  };
}
