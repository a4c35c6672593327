// Starts and ends spans. A sampler or a span processor is the application's code, which can throw,
// and that must cost no message.
import * as otel from '@opentelemetry/api';
import { reportThrown } from '../../src/tracer-seam.js';
import { ERROR_TYPE } from './attributes.js';

/**
 * A new span, if an SDK makes one. `parentSpanId` is that of the span in `context`. Without one,
 * `options.root` must be set, or Sentry would put every such span into one trace.
 */
export function startSpan(
  tracer: otel.Tracer,
  name: string,
  options: otel.SpanOptions,
  context: otel.Context,
  parentSpanId: string | undefined,
): otel.Span | undefined {
  try {
    const span = tracer.startSpan(name, options, context);
    // With no SDK, the API's tracer gives back the parent's position, or an invalid one.
    const { spanId } = span.spanContext();
    return spanId === otel.INVALID_SPANID || spanId === parentSpanId ? undefined : span;
  } catch (error) {
    reportThrown({}, 'span', error);
    return undefined;
  }
}

/** `exceptionType` is left out for a failure in which nothing was thrown. */
export function endSpan(
  span: otel.Span,
  errorType: string | undefined,
  exceptionType: string | undefined,
): void {
  try {
    if (errorType !== undefined) {
      span.setAttribute(ERROR_TYPE, errorType);
      span.setStatus({ code: otel.SpanStatusCode.ERROR });
    }
    if (exceptionType !== undefined)
      span.addEvent('exception', { 'exception.type': exceptionType });
    span.end();
  } catch (error) {
    reportThrown({}, 'span', error);
  }
}
