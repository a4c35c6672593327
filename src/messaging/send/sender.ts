// The producer's side: what a wrapped send calls.
import { activeTracer } from '../../runtime/built-in-tracer.js';
import { currentRefused, type Refused } from '../../runtime/consumed.js';
import type { Settings, SettingsSource } from '../../runtime/settings.js';
import { shared, type Traced } from '../../runtime/shared.js';
import type { Receipt, Sending, SendSize } from '../../runtime/tracer.js';
import type { Batch, ResolvedDefinition, Route } from '../definition.js';
import { handoverOf } from './handover.js';
import type { Send } from './outgoing.js';
import { traceBatch, traceMessage } from './trace-messages.js';

/**
 * What a send wrapper calls. `deliver` hands the traced copies to the client, and its result is
 * returned. It gets a receipt while spans are recorded. A message that `deliver` passes on to another
 * wrapped method, of this client or of one below it, is traced once.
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
  const sender: Sender<M, R> = { one, many };

  /** Gives `undefined` if the messages are to pass as they came. */
  function sendOf(first: M | undefined, size?: SendSize): Send<M, H, R> | undefined {
    const settings = source.current();
    if (!settings.enabled) return undefined;
    const outer = handoverOf(definition, first);
    if (outer === undefined) return beginSend(definition, settings, size);
    if (outer.sender === sender) return undefined;
    // A client below the outer one has caps and options of its own, which still have to hold. But the
    // outer one has the spans, and has seen the caller's context.
    const { active } = outer;
    return { definition, settings, active, baggage: undefined, sending: undefined, outer };
  }

  /** `sent` is what `deliver` takes, and `messages` are the messages in it. */
  function handOver<Sent, T>(
    { active, sending }: Send<M, H, R>,
    messages: readonly Traced<M>[],
    sent: Sent,
    deliver: (sent: Sent, receipt?: Receipt) => T,
  ): T {
    const earlier = shared.handover;
    shared.handover = { sender, system: definition.system, active, messages };
    try {
      return sending ? deliverInSpans(sending, sent, deliver) : deliver(sent);
    } finally {
      shared.handover = earlier;
    }
  }

  function one<T>(message: M, route: R, deliver: (message: M, receipt?: Receipt) => T): T {
    const send = sendOf(message);
    if (send === undefined) return deliver(message);
    const traced = traceMessage(send, message, route);
    return handOver(send, [traced], traced.sent, deliver);
  }

  function many<T>(
    batches: readonly Batch<M, R>[],
    deliver: (batches: Batches<M>, receipt?: Receipt) => T,
  ): T {
    const send = sendOf(batches[0]?.messages[0], sizeOf(batches));
    if (send === undefined) return deliver(batches.map(({ messages }) => messages));

    const all: Traced<M>[] = [];
    const sent = batches.map(({ messages, route }) => {
      const traced =
        messages.length === 1
          ? [traceMessage(send, messages[0] as M, route)]
          : traceBatch(send, messages, route);
      for (const each of traced) all.push(each);
      const isUnchanged = traced.every((each) => each.sent === each.given);
      return isUnchanged ? messages : traced.map((each) => each.sent);
    });
    return handOver(send, all, sent, deliver);
  }

  return sender;
}

function beginSend<M, H, R extends Route>(
  definition: ResolvedDefinition<M, H, R>,
  clientSettings: Settings<M>,
  size: SendSize | undefined,
): Send<M, H, R> {
  const tracer = activeTracer();
  const active = tracer.currentForSend ? tracer.currentForSend() : tracer.current();
  const baggage = active ? undefined : tracer.baggageWithoutContext?.();
  const refused = currentRefused();
  const settings = refused ? withAliasesOf(refused, clientSettings) : clientSettings;
  const sending = tracer.startSend(definition.system, size);
  return { definition, settings, active, baggage, sending, outer: undefined };
}

/** The client that received a refused context may know more names for it than this one does. */
function withAliasesOf<M>(refused: Refused, settings: Settings<M>): Settings<M> {
  const further = refused.aliases.filter((alias) => !settings.aliases.includes(alias));
  if (further.length === 0) return settings;
  return { ...settings, aliases: [...settings.aliases, ...further] };
}

function sizeOf<M, R extends Route>(batches: readonly Batch<M, R>[]): SendSize {
  const destination = batches[0]?.route?.destination;
  return {
    count: batches.reduce((count, { messages }) => count + messages.length, 0),
    hasOneDestination: batches.every(({ route }) => route?.destination === destination),
  };
}

function deliverInSpans<Sent, T>(
  sending: Sending,
  sent: Sent,
  deliver: (sent: Sent, receipt?: Receipt) => T,
): T {
  return sending.deliver((receipt) => deliver(sent, receipt));
}
