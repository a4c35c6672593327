// OpenTelemetry's context, seen as a TraceContext and the other way round.
import * as otel from '@opentelemetry/api';
import type { TraceContext } from '../../src/index.js';
import { getBaggage, isEmpty, setBaggage } from './baggage.js';
import { HandlerContext } from './handler-context.js';
import { toRemoteSpanContext, toTraceContext } from './span-context.js';

/** The TraceContext that an OpenTelemetry context descends from. */
interface Ancestor {
  readonly context: TraceContext;
  /** The span that stands for it, if it was made active itself. */
  readonly span: otel.Span | undefined;
}

const ANCESTOR = otel.createContextKey('trace-carrier ancestor');
const LINKED_TRACE_ID = otel.createContextKey('trace-carrier linked trace');

/** For the contexts that have no field for it. A write here costs as much as the conversion. */
const converted = new WeakMap<otel.Context, TraceContext | undefined>();

/** Each context is converted once, so that `current()` gives the same value each time. */
export function getTraceContext(context: otel.Context): TraceContext | undefined {
  const span = otel.trace.getSpan(context);
  if (span === undefined) return undefined;

  if (context instanceof HandlerContext) {
    context.converted ??= convert(context, span);
    return context.converted;
  }

  let traceContext = converted.get(context);
  if (traceContext === undefined) {
    traceContext = convert(context, span);
    converted.set(context, traceContext);
  }
  return traceContext;
}

/** For a send, which hands the value to nobody. It spares the WeakMap a write for each request. */
export function peekTraceContext(context: otel.Context): TraceContext | undefined {
  if (context instanceof HandlerContext) return getTraceContext(context);
  const span = otel.trace.getSpan(context);
  return span && convert(context, span);
}

function convert(context: otel.Context, span: otel.Span): TraceContext | undefined {
  const ancestor = context.getValue(ANCESTOR) as Ancestor | undefined;
  const baggage = getBaggage(context);
  if (ancestor?.span === span) {
    const original = ancestor.context;
    const hasSameBaggage = baggage ? baggage === original.baggage : isEmpty(original.baggage);
    if (hasSameBaggage) return original;
  }
  return toTraceContext(span.spanContext(), baggage, ancestor?.context);
}

/** `base` with exactly this context's position and baggage. */
export function setTraceContext(
  base: otel.Context,
  context: TraceContext | undefined,
): otel.Context {
  const withBaggage = setBaggage(base, context?.baggage);
  if (context === undefined) return otel.trace.deleteSpan(withBaggage);

  const span = spanFor(context, otel.trace.getSpan(base));
  const ancestor: Ancestor = { context, span };
  return otel.trace.setSpan(withBaggage.setValue(ANCESTOR, ancestor), span);
}

/** A span that is active already stays, so that it can still be given attributes. */
function spanFor(context: TraceContext, active: otel.Span | undefined): otel.Span {
  if (active) {
    const { traceId, spanId } = active.spanContext();
    if (traceId === context.traceId && spanId === context.spanId) return active;
  }
  return otel.trace.wrapSpanContext(toRemoteSpanContext(context));
}

/** Keeps the sender's random flag and tracestate for the next message, as spans may not. */
export function rememberSender(base: otel.Context, sender: TraceContext): otel.Context {
  const hasNeither = !sender.random && sender.traceState.serialize(Infinity) === '';
  if (hasNeither) return base;
  const ancestor: Ancestor = { context: sender, span: undefined };
  return base.setValue(ANCESTOR, ancestor);
}

/** Notes the trace that a handler links to, where it would otherwise have continued it. */
export function setLinkedTraceId(base: otel.Context, traceId: string): otel.Context {
  return base.setValue(LINKED_TRACE_ID, traceId);
}

export function getLinkedTraceId(context: otel.Context): string | undefined {
  return context.getValue(LINKED_TRACE_ID) as string | undefined;
}
