import * as otel from '@opentelemetry/api';
import type { TraceEvent } from '../../src/index.js';
import { shared, type Tracer } from '../../src/tracer-seam.js';
import { activeContext, isSuppressed, within } from './active.js';
import { getBaggage, setBaggage } from './baggage.js';
import { handleBatch } from './batch.js';
import { handleMessage } from './consumer.js';
import { getTraceContext, setTraceContext } from './context.js';
import { hold, markFailed } from './handling.js';
import { settingsOf } from './options.js';
import { runWithSendAttributes, Send } from './producer.js';
import { Telemetry } from './telemetry.js';
import type { OpenTelemetryOptions } from './types.js';

export type { MessageInfo, OpenTelemetryOptions, OperationInfo } from './types.js';

/** The calls form a chain, across copies of the library too. The latest not undone is in force. */
interface Installed extends Tracer {
  previous?: Installed | undefined;
  isUndone?: boolean;
}

/**
 * Makes OpenTelemetry's context the active one, and records spans and metrics for each wrapped send
 * and handled message, on clients wrapped before or after. Returns a function that undoes it.
 */
export function useOpenTelemetry(options?: OpenTelemetryOptions): () => void {
  const telemetry = new Telemetry(settingsOf(options));
  const tracer: Installed = { ...createTracer(telemetry), previous: shared.tracer };
  shared.tracer = tracer;

  return () => {
    tracer.isUndone = true;
    let latest: Installed | undefined = shared.tracer;
    while (latest?.isUndone) latest = latest.previous;
    shared.tracer = latest;
  };
}

function createTracer(telemetry: Telemetry): Tracer {
  return {
    current: () => getTraceContext(activeContext()),
    run: (context, fn) => within(setTraceContext(activeContext(), context), fn),

    baggageWithoutContext() {
      const active = activeContext();
      // A send writes whatever this gives, and while tracing is suppressed it must write nothing.
      return isSuppressed(active) ? undefined : getBaggage(active);
    },
    runWithBaggage: (baggage, fn) => within(setBaggage(activeContext(), baggage), fn),

    startSend: (system) => new Send(telemetry, system),
    handle: (system, arrival, fn) => handleMessage(telemetry, system, arrival, fn),
    handleBatch: (system, arrivals, fn) => handleBatch(telemetry, system, arrivals, fn),
    markFailed,
    hold,
    runWithSendAttributes,

    record(event, sendSpan) {
      if (telemetry.settings.spans) addSpanEvent(event, sendSpan as otel.Span | undefined);
    },
  };
}

/** What is cut, dropped or rerouted is an event of the send's span, or else of the active one. */
function addSpanEvent({ type, field, reason }: TraceEvent, sendSpan: otel.Span | undefined): void {
  if (type === 'invalid' || type === 'error') return;
  const span = sendSpan ?? otel.trace.getSpan(activeContext());
  const attributes = { 'trace_carrier.field': field, 'trace_carrier.reason': reason };
  span?.addEvent(`trace_carrier.${type}`, attributes);
}
