// Chooses the context in which a message is handled.
import type { Found } from '../../carrier/read-w3c.js';
import { activeTracer } from '../../runtime/built-in-tracer.js';
import type { Mode } from '../../runtime/options.js';
import type { Settings } from '../../runtime/settings.js';
import { shared } from '../../runtime/shared.js';
import { baggageForNewTrace, NO_BAGGAGE } from '../../values/baggage.js';
import { isObject } from '../../values/objects.js';
import type { TraceContext } from '../../values/trace-context.js';
import { nextContext } from '../next-context.js';

/**
 * A context that is made here has random ids. It is noted, so that a second wrapper inside the first
 * one runs in the same context. `trusted` is what may be continued of the message.
 */
export function chooseContext(
  message: unknown,
  trusted: Found,
  mode: Mode,
  settings: Settings,
): TraceContext | undefined {
  const { context: parent, baggage, decision } = trusted;
  if (parent && mode !== 'participate') return parent;
  if (!isObject(message)) return nextContext(parent, baggage, mode, settings, decision?.sampled);

  shared.madeContexts ??= new WeakMap();
  const earlier = shared.madeContexts.get(message);
  if (earlier && earlier.parentTraceId === parent?.traceId && isActive(earlier.context)) {
    const lasting = parent ? baggage : baggageForNewTrace(baggage);
    return earlier.context.withBaggage(lasting ?? NO_BAGGAGE);
  }

  const context = nextContext(parent, baggage, mode, settings, decision?.sampled);
  if (context) shared.madeContexts.set(message, { context, parentTraceId: parent?.traceId });
  return context;
}

function isActive({ traceId, spanId }: TraceContext): boolean {
  const active = activeTracer().current();
  return active?.traceId === traceId && active.spanId === spanId;
}
