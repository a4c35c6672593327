// OpenTelemetry's context, seen as a TraceContext and the other way round.
import * as otel from '@opentelemetry/api';
import { AsyncLocalStorage } from 'node:async_hooks';
import { report } from '../../src/tracer-seam.js';
import { type Baggage, FLAG_RANDOM, TraceContext, type TraceState } from '../../src/index.js';
import { baggageIn, withBaggage } from './baggage.js';

/** The key under which the SDK's `suppressTracing` leaves its mark. */
export const SUPPRESSED = otel.createContextKey('OpenTelemetry SDK Context Key SUPPRESS_TRACING');

/** The key of the id of the trace that a handler links to, where it would else have continued it. */
export const LINKED = otel.createContextKey('trace-carrier linked trace');

/**
 * The key of a trace id that is known to be random. Who continues a trace must keep that flag, and
 * the SDK's spans do not.
 */
const RANDOM = otel.createContextKey('trace-carrier random trace');

/** Without an SDK the API has no context manager and forgets every context. This one stands in. */
const standIn = new AsyncLocalStorage<otel.Context>();

export function activeContext(): otel.Context {
  const active = otel.context.active();
  return active === otel.ROOT_CONTEXT ? (standIn.getStore() ?? active) : active;
}

export function within<T>(context: otel.Context, fn: () => T): T {
  // Once used, a storage taxes every promise in the process, so the stand-in is a last resort.
  return otel.context.with(context, () =>
    activeContext() === context ? fn() : standIn.run(context, fn),
  );
}

/** Each conversion is made once, so that a value which makes the round trip is the same value. */
const views = new WeakMap<otel.Context, TraceContext | undefined>();

export function viewOf(context: otel.Context): TraceContext | undefined {
  const span = otel.trace.getSpanContext(context);
  if (!span) return undefined;
  const known = views.get(context);
  if (known) return known;
  const view = toTraceContext(span, baggageIn(context), context.getValue(RANDOM) === span.traceId);
  views.set(context, view);
  return view;
}

export function toTraceContext(
  span: otel.SpanContext,
  baggage: Baggage | undefined,
  isRandom: boolean,
): TraceContext | undefined {
  const { traceId, spanId, traceFlags } = span;
  const flags = ((traceFlags & 0xff) | (isRandom ? FLAG_RANDOM : 0)).toString(16).padStart(2, '0');
  // Ours would cut itself to 512 bytes. That is left to the writer, which reports it.
  const state = (span.traceState as TraceState | undefined)?.serialize(Infinity);
  const parsed = TraceContext.parse(`00-${traceId}-${spanId}-${flags}`.toLowerCase(), state);
  if (state && parsed?.traceState.serialize(Infinity) === '') {
    report({}, 'invalid', 'tracestate', "the active span's tracestate is not valid");
  }
  return baggage ? parsed?.withBaggage(baggage) : parsed;
}

/** `base` with exactly this context's position and baggage. */
export function showing(base: otel.Context, view: TraceContext | undefined): otel.Context {
  const context = withBaggage(withPosition(base, view), view?.baggage);
  views.set(context, view);
  return context;
}

export function withPosition(base: otel.Context, position: TraceContext | undefined): otel.Context {
  if (!position) return otel.trace.deleteSpan(base);
  const span = otel.trace.getSpan(base);
  const { traceId, spanId } = span?.spanContext() ?? {};
  // The span that is active already stays, so that it can still be given attributes.
  const isActive = span && traceId === position.traceId && spanId === position.spanId;
  const marked = position.random ? base.setValue(RANDOM, position.traceId) : base;
  return otel.trace.setSpan(marked, isActive ? span : otel.trace.wrapSpanContext(remote(position)));
}

export function remote({
  traceId,
  spanId,
  traceFlags,
  traceState,
}: TraceContext): otel.SpanContext {
  return { traceId, spanId, traceFlags, traceState, isRemote: true };
}
