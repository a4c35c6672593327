import { shared, type Tracer } from '../../src/tracer-seam.js';
import { activeContext, isSuppressed, within } from './active.js';
import { getBaggage, setBaggage } from './baggage.js';
import { handleBatch } from './batch.js';
import { handleMessage } from './consumer.js';
import { getTraceContext, setTraceContext } from './context.js';
import { recordEvent } from './events.js';
import { hold, markFailed } from './handling.js';
import { settingsOf } from './options.js';
import { type Outgoing, runWithSendAttributes, Send } from './producer.js';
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

    startSend: (system, size) => new Send(telemetry, system, size),
    handle: (system, arrival, fn) => handleMessage(telemetry, system, arrival, fn),
    handleBatch: (system, arrivals, fn) => handleBatch(telemetry, system, arrivals, fn),
    markFailed,
    hold,
    runWithSendAttributes,

    record: (event, message) => recordEvent(telemetry, event, message as Outgoing | undefined),
  };
}
