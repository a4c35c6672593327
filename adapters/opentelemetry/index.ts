import * as otel from '@opentelemetry/api';
import { expect } from '../../src/expect.js';
import { shared } from '../../src/shared.js';
import type { Tracer } from '../../src/tracer.js';
import { activeContext, showing, viewOf, within } from './context.js';
import { handle, handleBatch } from './handle.js';
import { startSend } from './send.js';

export interface OpenTelemetryOptions {
  /** `false` only propagates. Default `true`. */
  spans?: boolean;
  /**
   * A message's span is the `'child'` of its producer's, by default, or starts a new trace with a
   * `'link'` to it.
   */
  relation?: 'child' | 'link';
}

/** Every call that has not been undone. The latest one is in force. */
const installed: Tracer[] = [];

/**
 * Makes OpenTelemetry's context the active one, and records a span for each wrapped send and
 * handled message, on clients wrapped before or after. Returns a function that undoes it.
 */
export function useOpenTelemetry(options: OpenTelemetryOptions = {}): () => void {
  expect(options && typeof options === 'object', 'options', 'an object');
  const { spans = true, relation = 'child', ...others } = options;
  const [unknown] = Object.keys(others);
  if (unknown) throw new TypeError(`trace-carrier: unknown option ${unknown}`);
  expect(typeof spans === 'boolean', 'spans', 'true or false');
  expect(relation === 'child' || relation === 'link', 'relation', 'child or link');

  const recorder = spans ? followingProvider() : (): undefined => undefined;
  const tracer: Tracer = {
    current: () => viewOf(activeContext()),
    run: (context, fn) => within(showing(activeContext(), context), fn),
    startSend: (system) => startSend(recorder(), system),
    handle: (system, message, fn) => handle(recorder(), relation, system, message, fn),
    handleBatch: (system, messages, fn) => handleBatch(recorder(), system, messages, fn),
    record({ type, field, reason }, sendSpan) {
      if (type === 'invalid' || type === 'error' || !spans) return;
      const span = (sendSpan as otel.Span | undefined) ?? otel.trace.getSpan(activeContext());
      const attributes = { 'trace_carrier.field': field, 'trace_carrier.reason': reason };
      span?.addEvent(`trace_carrier.${type}`, attributes);
    },
  };

  installed.push(tracer);
  shared.tracer = tracer;
  return () => {
    if (installed.includes(tracer)) installed.splice(installed.indexOf(tracer), 1);
    if (shared.tracer === tracer) shared.tracer = installed.at(-1);
  };
}

/** The global provider's tracer. The provider may be registered, or replaced, at any time. */
function followingProvider(): () => otel.Tracer {
  let provider = otel.trace.getTracerProvider();
  let tracer = provider.getTracer('trace-carrier');
  return () => {
    const latest = otel.trace.getTracerProvider();
    if (latest !== provider) tracer = (provider = latest).getTracer('trace-carrier');
    return tracer;
  };
}
