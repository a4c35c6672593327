import * as otel from '@opentelemetry/api';
import { expect } from '../../src/tracer-seam.js';
import { shared } from '../../src/tracer-seam.js';
import type { Tracer } from '../../src/tracer-seam.js';
import { activeContext, showing, viewOf, within } from './context.js';
import { handle, handleBatch, markFailed } from './consumer.js';
import { startSend } from './producer.js';
import { SCHEMA_URL } from './spans.js';

export interface OpenTelemetryOptions {
  /** `false` only propagates. Default `true`. */
  spans?: boolean;
  /**
   * A message's span is the `'child'` of its producer's, by default, or starts a new trace with a
   * `'link'` to it.
   */
  relation?: 'child' | 'link';
}

/** The calls form a chain, across copies of the library too. The latest not undone is in force. */
interface Installed extends Tracer {
  previous?: Installed;
  isUndone?: boolean;
}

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
  const tracer: Installed = {
    previous: shared.tracer,
    current: () => viewOf(activeContext()),
    run: (context, fn) => within(showing(activeContext(), context), fn),
    startSend: (system) => startSend(recorder(), system),
    handle: (system, message, fn) => handle(recorder(), relation, system, message, fn),
    handleBatch: (system, messages, fn) => handleBatch(recorder(), system, messages, fn),
    markFailed,
    record({ type, field, reason }, sendSpan) {
      if (type === 'invalid' || type === 'error' || !spans) return;
      const span = (sendSpan as otel.Span | undefined) ?? otel.trace.getSpan(activeContext());
      const attributes = { 'trace_carrier.field': field, 'trace_carrier.reason': reason };
      span?.addEvent(`trace_carrier.${type}`, attributes);
    },
  };

  shared.tracer = tracer;
  return () => {
    tracer.isUndone = true;
    let latest: Installed | undefined = shared.tracer;
    while (latest?.isUndone) latest = latest.previous;
    shared.tracer = latest;
  };
}

/** The global provider's tracer. The provider may be registered, or replaced, at any time. */
function followingProvider(): () => otel.Tracer {
  let provider: otel.TracerProvider | undefined;
  let tracer: otel.Tracer;
  return () => {
    const latest = otel.trace.getTracerProvider();
    if (latest !== provider) {
      tracer = latest.getTracer('trace-carrier', undefined, { schemaUrl: SCHEMA_URL });
      provider = latest;
    }
    return tracer;
  };
}
