// What all the messages of one call of a wrapped send have in common.
import { activeTracer } from '../../runtime/built-in-tracer.js';
import { type Consumed, currentConsumed } from '../../runtime/consumed.js';
import type { Settings } from '../../runtime/settings.js';
import type { Handover } from '../../runtime/shared.js';
import type { Sending, SendSize } from '../../runtime/tracer.js';
import type { Baggage } from '../../values/baggage.js';
import type { TraceContext } from '../../values/trace-context.js';
import type { ResolvedDefinition, Route } from '../definition.js';

export interface Send<M, H, R extends Route> {
  readonly definition: ResolvedDefinition<M, H, R>;
  readonly settings: Settings<M>;
  readonly active: TraceContext | undefined;
  /** The baggage that is active, if no context is. */
  readonly baggage: Baggage | undefined;
  /** What the message came with whose handler makes this send. */
  readonly consumed: Consumed | undefined;
  readonly sending: Sending | undefined;
  /** The send of a layer on top of this client, if that has traced these messages already. */
  readonly outer: Handover | undefined;
}

export function beginSend<M, H, R extends Route>(
  definition: ResolvedDefinition<M, H, R>,
  clientSettings: Settings<M>,
  size: SendSize | undefined,
): Send<M, H, R> {
  const tracer = activeTracer();
  const active = tracer.current();
  const baggage = active ? undefined : tracer.baggageWithoutContext?.();
  const consumed = currentConsumed();
  const settings = consumed ? withAliasesOf(consumed, clientSettings) : clientSettings;
  const sending = tracer.startSend(definition.system, size);
  return { definition, settings, active, baggage, consumed, sending, outer: undefined };
}

/** The outer layer has the spans, and has seen the caller's context. Here there may be another. */
export function continueSend<M, H, R extends Route>(
  definition: ResolvedDefinition<M, H, R>,
  settings: Settings<M>,
  outer: Handover,
): Send<M, H, R> {
  const { active } = outer;
  return {
    definition,
    settings,
    active,
    baggage: undefined,
    consumed: undefined,
    sending: undefined,
    outer,
  };
}

/** The client that received a refused context may know more names for it than this one does. */
function withAliasesOf<M>({ refused }: Consumed, settings: Settings<M>): Settings<M> {
  const further = refused?.aliases.filter((alias) => !settings.aliases.includes(alias));
  if (!further?.length) return settings;
  return { ...settings, aliases: [...settings.aliases, ...further] };
}
