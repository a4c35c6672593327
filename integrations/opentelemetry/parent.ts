// Starts a span under the context that a message came with. Another tracer's header may lack a
// sampling decision or a parent, neither of which OpenTelemetry's span context can leave out.
import * as otel from '@opentelemetry/api';
import { FLAG_SAMPLED, type ForeignContext, type TraceContext } from '../../src/index.js';
import { warnOnce } from '../../src/kit.js';
import { isSentryTracing } from './sentry.js';
import { toRemoteSpanContext } from './span-context.js';
import { startSpan } from './spans.js';

/** `foreign` is what `sender` was made from, if it came in another tracer's format. */
export function startChildSpan(
  tracer: otel.Tracer,
  name: string,
  options: otel.SpanOptions,
  base: otel.Context,
  sender: TraceContext,
  foreign: ForeignContext | undefined,
): otel.Span | undefined {
  const parent = toRemoteSpanContext(sender);
  const isUndecided = foreign !== undefined && foreign.sampled === undefined;
  const context = isUndecided
    ? withUndecidedParent(base, parent)
    : otel.trace.setSpanContext(base, parent);

  const span = startSpan(tracer, name, options, context, sender.spanId);
  if (span === undefined || foreign === undefined) return span;

  // A span takes its trace id only from a valid parent, so the core has made up a parent id. SDK 2
  // reads the id from this object when it exports the span, and exports a root if there is none.
  if (foreign.spanId === undefined) Reflect.deleteProperty(parent, 'spanId');
  if (foreign.format === 'xray' && foreign.sampled === false) warnIfNotSampled(span);
  return span;
}

function withUndecidedParent(base: otel.Context, parent: otel.SpanContext): otel.Context {
  if (!isSentryTracing()) return withParentHiddenFromSampler(base, parent);
  // Sentry 9 exports no span whose parent is hidden. To Sentry, flags 00 alone mean "undecided".
  parent.traceFlags = otel.TraceFlags.NONE;
  parent.traceState = undefined;
  return otel.trace.setSpanContext(base, parent);
}

/**
 * A tracer has to look up the parent before it asks the sampler, which is given the trace id. This
 * context shows the parent to that first look only. The span so continues the trace, while a
 * parent-based sampler decides as it does for a new trace. A span processor finds the parent on the
 * span, and not in this context.
 */
function withParentHiddenFromSampler(base: otel.Context, parent: otel.SpanContext): otel.Context {
  const parentSpan = otel.trace.wrapSpanContext(parent);
  let shown = otel.trace.setSpan(base, parentSpan);
  return {
    getValue(key) {
      const value = shown.getValue(key);
      if (value === parentSpan) shown = base;
      return value;
    },
    setValue: (key, value) => shown.setValue(key, value),
    deleteValue: (key) => shown.deleteValue(key),
  };
}

/** AWS writes `Sampled=0` where X-Ray is not switched on, so often nobody has made that decision. */
function warnIfNotSampled(span: otel.Span): void {
  if (span.spanContext().traceFlags & FLAG_SAMPLED) return;
  warnOnce(
    'X-Ray header not sampled',
    "A message's only trace context is an X-Ray header with Sampled=0, so its spans are not " +
      "sampled. If you do not use X-Ray, set traceHeader: 'never' and leave 'xray' out of " +
      'readFormats.',
  );
}
