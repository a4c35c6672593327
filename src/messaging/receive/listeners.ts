// Gives a message to the listeners of an emitter, so that all of them share one context and one span.
// The emitter's own `emit` calls them, so `once`, `off`, spies and `captureRejections` work as ever.
import { isPlainPromise } from '../../runtime/promises.js';
import { quietly } from '../../runtime/settings.js';
import { shared } from '../../runtime/shared.js';
import { recordsSpans } from '../../runtime/spans.js';
import type { Receiver } from '../client.js';
import type { Route } from '../definition.js';
import { waitForAnswer } from './answers.js';
import { handleMessage } from './consumer.js';
import { incomingOf, type Recipient } from './incoming.js';

type Listener = (...args: unknown[]) => unknown;

/** Node's emitters keep their listeners in `_events`. A user's mock may have neither member. */
interface Emitter {
  listeners?: (event: string) => unknown[] | undefined;
  _events?: Record<string, Listener | Listener[] | undefined>;
}

/** `emit` calls the emitter's own method, and what it returns is returned. */
export type EmitMessage<M, R> = <T>(message: M, route: R | undefined, emit: () => T) => T;

/** Makes the function through which a wrapped `emit` passes each `event` that has a message. */
export function messageEmitter<M, R extends Route>(
  emitter: object,
  event: string,
  receiver: Receiver<M, R>,
): EmitMessage<M, R> {
  const client = shared.handlers.get(receiver.wrapHandler(() => undefined));

  return <T>(message: M, route: R | undefined, emit: () => T): T => {
    receiver.received(message, route);
    const listeners = (emitter as Emitter).listeners?.(event) ?? [client];
    // Wrapped listeners go by their own options, so the first of them starts the span for all.
    const wrapped = listeners.map((listener) => shared.handlers.get(listener as object));
    const areAllWrapped = wrapped.every((each) => each?.kind === client?.kind);
    const recipient = (areAllWrapped ? wrapped[0] : client)?.recipient as Recipient | undefined;
    if (!message || !recipient || (areAllWrapped && wrapped.length === 1)) return emit();

    const incoming = incomingOf(recipient, areAllWrapped ? 'handler' : 'client', message, route);
    // A wrapped listener itself reports what is wrong with the message.
    if (areAllWrapped) incoming.settings = quietly(incoming.settings);
    if (!recordsSpans() || !incoming.settings.enabled) return handleMessage(incoming, emit);

    let result: T | undefined;
    const outcome = handleMessage(incoming, () => {
      const promises: Promise<unknown>[] = [];
      result = notingPromises(emitter, event, promises, emit);
      if (promises.length === 0) return undefined;
      // A listener that has returned no promise may be the one that answers.
      const mayAnswerLater = promises.length < listeners.length;
      return allOf(promises).then(() => mayAnswerLater && waitForAnswer(incoming));
    });
    // Only the span waits for this one. Each rejection has gone on to `emit` as well.
    outcome?.catch(() => undefined);
    return result as T;
  };
}

/**
 * `emit` does not tell what the listeners return. So it is handed watchers in their place, and the
 * listeners are put back before the first of them runs.
 */
function notingPromises<T>(
  { _events: events }: Emitter,
  event: string,
  promises: Promise<unknown>[],
  emit: () => T,
): T {
  const listeners = events?.[event];
  if (!events || !listeners) return emit();
  const originals = [listeners].flat();
  if (originals.some((each) => typeof each !== 'function')) return emit();

  const putBack = (): void => {
    if (events[event] === watchers) events[event] = listeners;
  };
  const watchers = originals.map((listener): Listener => {
    return function (this: unknown, ...args) {
      putBack();
      const result = listener.apply(this, args);
      if (!isPlainPromise(result)) return result;
      promises.push(result);
      // A derived promise is returned, so that a rejection which nobody handles stays unhandled.
      return result.then();
    };
  });
  events[event] = watchers;
  try {
    return emit();
  } finally {
    putBack();
  }
}

/** Settles with the last of them, and fails if any has. */
async function allOf(promises: readonly Promise<unknown>[]): Promise<void> {
  const results = await Promise.allSettled(promises);
  const failure = results.find((result) => result.status === 'rejected');
  if (failure) throw failure.reason;
}
