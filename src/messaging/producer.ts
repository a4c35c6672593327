// The producer's side: what a wrapped send calls.
import { decode } from '../carrier/decode.js';
import { activeTracer } from '../runtime/built-in-tracer.js';
import type { SettingsSource } from '../runtime/settings.js';
import type { Receipt } from '../runtime/tracer.js';
import type { Send } from './choose.js';
import { runningHandlers } from './consumer.js';
import type { Batch, ResolvedDefinition, Route } from './definition.js';
import { traceMessages } from './outgoing.js';

/**
 * What a send wrapper calls. `deliver` hands the traced copies to the client, and its result is
 * returned. It gets a receipt while spans are recorded. When one wrapped method of a client passes
 * the message to another from within `deliver`, the message is traced once.
 */
export interface Sender<M, R extends Route = Route> {
  one<T>(message: M, route: R, deliver: (message: M, receipt?: Receipt) => T): T;
  many<T>(
    batches: readonly Batch<M, R>[],
    deliver: (batches: readonly (readonly M[])[], receipt?: Receipt) => T,
  ): T;
}

type Batches<M> = readonly (readonly M[])[];

export function createSender<M, H, R extends Route>(
  definition: ResolvedDefinition<M, H, R>,
  source: SettingsSource<M>,
): Sender<M, R> {
  /** The messages that the client has been given in a call that has not returned yet. */
  let delivering: Batches<M> | undefined;
  /** A client may call a handler before a send returns. What that handler sends is a new send. */
  let handlersAtDelivery = 0;

  function isBeingDelivered(batches: readonly Batch<M, R>[]): boolean {
    if (delivering === undefined || handlersAtDelivery !== runningHandlers()) return false;
    const message = batches[0]?.messages[0];
    if (message === undefined) return false;
    return delivering.some((batch) => batch.some((each) => isSame(definition, each, message)));
  }

  function many<T>(
    batches: readonly Batch<M, R>[],
    deliver: (batches: Batches<M>, receipt?: Receipt) => T,
  ): T {
    const settings = source.current();
    if (!settings.enabled || isBeingDelivered(batches)) {
      return deliver(batches.map(({ messages }) => messages));
    }

    const tracer = activeTracer();
    const active = tracer.current();
    const baggage = active ? undefined : tracer.baggageWithoutContext?.();
    const sending = tracer.startSend(definition.system);
    const send: Send<M, H, R> = { definition, settings, active, baggage, sending };
    const traced = batches.map(({ messages, route }) => traceMessages(send, messages, route));

    const outerMessages = delivering;
    const outerHandlers = handlersAtDelivery;
    delivering = traced;
    handlersAtDelivery = runningHandlers();
    try {
      return sending ? sending.deliver((receipt) => deliver(traced, receipt)) : deliver(traced);
    } finally {
      delivering = outerMessages;
      handlersAtDelivery = outerHandlers;
    }
  }

  function one<T>(message: M, route: R, deliver: (message: M, receipt?: Receipt) => T): T {
    return many([{ messages: [message], route }], (batches, receipt) =>
      deliver(batches[0]?.[0] as M, receipt),
    );
  }

  return { one, many };
}

/** A client that passes a message on keeps its headers, or at least the traceparent in them. */
function isSame<M, H, R extends Route>(
  definition: ResolvedDefinition<M, H, R>,
  traced: M,
  message: M,
): boolean {
  try {
    const tracedHeaders = definition.headers(traced);
    const headers = definition.headers(message);
    if (!tracedHeaders || !headers) return traced === message;
    if (tracedHeaders === headers) return true;

    const [written, found] = [tracedHeaders, headers].map((each) => {
      const raw = definition.access.getter.get(each, 'traceparent');
      return decode(raw, 'traceparent', { isQuiet: true })[0];
    });
    return written !== undefined && written === found;
  } catch {
    // The fault is reported when the message is traced.
    return false;
  }
}
