// The producer's side: what a wrapped send calls.
import { decode } from '../carrier/decode.js';
import { activeTracer } from '../runtime/built-in-tracer.js';
import { QUIET } from '../runtime/events.js';
import type { SettingsSource } from '../runtime/settings.js';
import type { Receipt, Sending } from '../runtime/tracer.js';
import { runningHandlers } from './consumer.js';
import type { Batch, ResolvedDefinition, Route } from './definition.js';
import type { Send } from './existing.js';
import { traceBatch, traceMessage } from './trace-messages.js';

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

/** A class, so that it can be told from one message, whatever type that has. */
class Several<M> {
  constructor(readonly batches: Batches<M>) {}
}

export function createSender<M, H, R extends Route>(
  definition: ResolvedDefinition<M, H, R>,
  source: SettingsSource<M>,
): Sender<M, R> {
  /** The messages that the client has been given in a call that has not returned yet. */
  let delivering: M | Several<M> | undefined;
  /** A client may call a handler before a send returns. What that handler sends is a new send. */
  let handlersAtDelivery = 0;

  function isBeingDelivered(message: M | undefined): boolean {
    if (delivering === undefined || handlersAtDelivery !== runningHandlers()) return false;
    return message !== undefined && isAmong(definition, delivering, message);
  }

  /** Gives `undefined` if the messages are to pass as they came. */
  function beginSend(first: M | undefined): Send<M, H, R> | undefined {
    const settings = source.current();
    if (!settings.enabled || isBeingDelivered(first)) return undefined;
    const tracer = activeTracer();
    const active = tracer.current();
    const baggage = active ? undefined : tracer.baggageWithoutContext?.();
    return { definition, settings, active, baggage, sending: tracer.startSend(definition.system) };
  }

  /** `traced` is what `deliver` takes, and `messages` is the message or the messages in it. */
  function callClient<Traced, T>(
    { sending }: Send<M, H, R>,
    traced: Traced,
    messages: M | Several<M>,
    deliver: (traced: Traced, receipt?: Receipt) => T,
  ): T {
    const outerMessages = delivering;
    const outerHandlers = handlersAtDelivery;
    delivering = messages;
    handlersAtDelivery = runningHandlers();
    try {
      return sending ? deliverInSpans(sending, traced, deliver) : deliver(traced);
    } finally {
      delivering = outerMessages;
      handlersAtDelivery = outerHandlers;
    }
  }

  function one<T>(message: M, route: R, deliver: (message: M, receipt?: Receipt) => T): T {
    const send = beginSend(message);
    if (send === undefined) return deliver(message);
    const traced = traceMessage(send, message, route);
    return callClient(send, traced, traced, deliver);
  }

  function many<T>(
    batches: readonly Batch<M, R>[],
    deliver: (batches: Batches<M>, receipt?: Receipt) => T,
  ): T {
    const send = beginSend(batches[0]?.messages[0]);
    if (send === undefined) return deliver(batches.map(({ messages }) => messages));
    const traced = batches.map(({ messages, route }) =>
      messages.length === 1
        ? [traceMessage(send, messages[0] as M, route)]
        : traceBatch(send, messages, route),
    );
    return callClient(send, traced, new Several(traced), deliver);
  }

  return { one, many };
}

function deliverInSpans<Traced, T>(
  sending: Sending,
  traced: Traced,
  deliver: (traced: Traced, receipt?: Receipt) => T,
): T {
  return sending.deliver((receipt) => deliver(traced, receipt));
}

function isAmong<M, H, R extends Route>(
  definition: ResolvedDefinition<M, H, R>,
  delivering: M | Several<M>,
  message: M,
): boolean {
  const messages = delivering instanceof Several ? delivering.batches.flat() : [delivering];
  return messages.some((traced) => isSame(definition, traced, message));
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
      return decode(raw, 'traceparent', QUIET)[0];
    });
    return written !== undefined && written === found;
  } catch {
    // The fault is reported when the message is traced.
    return false;
  }
}
