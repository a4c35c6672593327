import { drawSampled } from '../carrier/read-formats.js';
import { activeTracer } from '../runtime/built-in-tracer.js';
import type { Mode } from '../runtime/options.js';
import type { Settings } from '../runtime/settings.js';
import { type Baggage, baggageForNewTrace } from '../values/baggage.js';
import { TraceContext } from '../values/trace-context.js';

/**
 * The context that a message is sent or handled with. It goes on from `parent`, or without one it
 * starts a trace, which takes the `baggage` along, and the sender's decision if it has `decided`.
 */
export function nextContext(
  parent: TraceContext | undefined,
  baggage: Baggage | undefined,
  mode: Mode,
  settings: Settings,
  decided?: boolean,
): TraceContext | undefined {
  if (parent) return mode === 'participate' ? parent.child() : parent;
  if (!settings.startTraces) return undefined;
  activeTracer().traceStarted?.();
  const sampled = decided ?? drawSampled(settings);
  return TraceContext.create({
    sampled,
    random: settings.randomFlag,
    baggage: baggageForNewTrace(baggage),
  });
}
