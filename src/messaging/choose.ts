// Which context a message is sent or handled with.
import type { Baggage } from '../values/baggage.js';
import type { Mode, Settings } from '../runtime/options.js';
import { TraceContext } from '../values/trace-context.js';

/** Goes on from `parent`, or without one starts a trace, which gets the `baggage`. */
export function nextContext(
  parent: TraceContext | undefined,
  mode: Mode,
  settings: Settings,
  baggage?: Baggage,
): TraceContext | undefined {
  if (parent) return mode === 'participate' ? parent.child() : parent;
  if (!settings.startTraces) return undefined;
  const started = TraceContext.create({ sampled: Math.random() < settings.sampleRate });
  return baggage ? started.withBaggage(baggage) : started;
}

/**
 * Whether a wrapped send leaves a context that it finds on a message. One of the trace in hand
 * was copied from the consumed message, and after a restart so was the untrusted sender's.
 */
export function keeps(isOfTraceInHand: boolean, mode: Mode, { existing }: Settings): boolean {
  return existing === 'auto' ? !isOfTraceInHand && mode !== 'restart' : existing === 'keep';
}

/** Baggage beside no context is the caller's own header, which only other baggage displaces. */
export function keepsLoneBaggage(
  outgoing: TraceContext | undefined,
  mode: Mode,
  { existing }: Settings,
): boolean {
  return existing !== 'replace' && mode !== 'restart' && !outgoing?.baggage.size;
}
