// Starts and ends spans. A sampler or a span processor is the application's code, which can throw,
// and that must cost no message.
import * as otel from '@opentelemetry/api';
import { reportThrown } from '../../src/tracer-seam.js';
import { ERROR_TYPE } from './attributes.js';
import type { BridgeSettings } from './options.js';
import type { Thrown } from './outcome.js';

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

/** A failure in which nothing was thrown, such as a nack, has only an `errorType`. */
export function endSpan(
  span: otel.Span,
  errorType: string | undefined,
  thrown: Thrown | undefined,
  { errorDetails }: BridgeSettings,
): void {
  try {
    const { message, stack } = thrown && errorDetails ? detailsOf(thrown.error) : NO_DETAILS;
    if (errorType !== undefined) {
      span.setAttribute(ERROR_TYPE, errorType);
      // Zipkin shows a span as failed only if its status has a message.
      span.setStatus({ code: otel.SpanStatusCode.ERROR, message: message || errorType });
    }
    if (thrown) {
      const attributes: otel.Attributes = { 'exception.type': thrown.type };
      if (message !== undefined) attributes['exception.message'] = message;
      if (stack !== undefined) attributes['exception.stacktrace'] = stack;
      span.addEvent('exception', attributes);
    }
    span.end();
  } catch (error) {
    reportThrown({}, 'span', error);
  }
}

/** They are recorded only on request, because a message can quote a body, as JSON.parse's does. */
interface Details {
  readonly message?: string | undefined;
  readonly stack?: string | undefined;
}

const NO_DETAILS: Details = {};

function detailsOf(error: unknown): Details {
  if (typeof error === 'string') return { message: error };
  try {
    const { message, stack } = error as Error;
    return { message: textOrNothing(message), stack: textOrNothing(stack) };
  } catch {
    return NO_DETAILS;
  }
}

function textOrNothing(value: unknown): string | undefined {
  return typeof value === 'string' && value !== '' ? value : undefined;
}
