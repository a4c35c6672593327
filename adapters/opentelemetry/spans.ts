// Spans by the messaging semantic conventions.
import * as otel from '@opentelemetry/api';
import { reportThrown } from '../../src/tracer-seam.js';
import type { Description } from '../../src/index.js';

export const SCHEMA_URL = 'https://opentelemetry.io/schemas/1.44.0';

export function spanName(operation: string, { destination, anonymous }: Description): string {
  return destination && !anonymous ? `${operation} ${destination}` : operation;
}

export function attributesOf(
  system: string,
  operation: 'send' | 'process',
  { destination, anonymous, attributes }: Description,
): otel.Attributes {
  const all: otel.Attributes = {
    'messaging.system': system,
    'messaging.operation.name': operation,
    'messaging.operation.type': operation,
  };
  if (destination) all['messaging.destination.name'] = destination;
  if (anonymous) all['messaging.destination.anonymous'] = true;
  for (const key in attributes) {
    const value = attributes[key];
    if (value !== undefined && value !== null) all[key] = value;
  }
  return all;
}

/** A message can be as malformed as it likes, and its span then says less. */
export function describing({ describe }: { describe: () => Description }): Description {
  try {
    return describe();
  } catch {
    return {};
  }
}

/**
 * A new span, if the SDK makes one. A sampler or a span processor is the application's code, which
 * can throw, and that must cost no message.
 */
export function start(
  tracer: otel.Tracer,
  name: string,
  options: otel.SpanOptions,
  parent: otel.Context,
): otel.Span | undefined {
  try {
    const span = tracer.startSpan(name, options, parent);
    // With no SDK, the API's tracer gives back the parent's position, or an invalid one.
    const { spanId } = span.spanContext();
    const parentId = otel.trace.getSpanContext(parent)?.spanId;
    return spanId === otel.INVALID_SPANID || spanId === parentId ? undefined : span;
  } catch (error) {
    reportThrown({}, 'span', error);
    return undefined;
  }
}

/** Records the error's type alone. Its message can quote a body: kafkajs's and JSON.parse's do. */
function fail(span: otel.Span, error: unknown): void {
  const name = (error as Partial<Error> | null | undefined)?.name;
  const type = typeof name === 'string' ? name : '_OTHER';
  span.setAttribute('error.type', type);
  span.addEvent('exception', { 'exception.type': type });
  span.setStatus({ code: otel.SpanStatusCode.ERROR });
}

/** What settled a call: nothing if it succeeded. Even `undefined` can be thrown. */
export type Failure = { error: unknown } | undefined;

export function end(span: otel.Span, failure: Failure): void {
  try {
    if (failure) fail(span, failure.error);
    span.end();
  } catch (error) {
    reportThrown({}, 'span', error);
  }
}

/** Calls `settled` once `fn` has returned or thrown, or once the promise that it returned has. */
export function watching<T>(fn: () => T, settled: (failure: Failure) => void): T {
  const rethrow = (error: unknown): never => {
    settled({ error });
    throw error;
  };
  let result: T;
  try {
    result = fn();
  } catch (error) {
    return rethrow(error);
  }
  const pass = <V>(value: V): V => {
    settled(undefined);
    return value;
  };
  // The derived promise is returned, so that a rejection which nobody handles is still unhandled.
  const promise = result as PromiseLike<unknown> | undefined;
  return typeof promise?.then === 'function' ? (promise.then(pass, rethrow) as T) : pass(result);
}
