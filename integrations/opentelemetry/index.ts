import { shared, type Tracer } from '../../src/tracer-seam.js';
import { activeContext, isSuppressed, within } from './active.js';
import { getBaggage, getConsumedHeader, setBaggage } from './baggage.js';
import { handleBatch } from './batch.js';
import { capture } from './capture.js';
import { handleMessage } from './consumer.js';
import { getTraceContext, peekTraceContext, setTraceContext } from './context.js';
import { recordEvent } from './events.js';
import { settingsOf } from './options.js';
import { abandon, hold, markFailed, recordError } from './processing.js';
import { type SentMessage, runWithSendAttributes, RecordedSend } from './producer.js';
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
 * and handled message, on clients wrapped before or after. Returns a function that undoes it. Of
 * several calls, the latest that has not been undone is in force.
 *
 * The SDK and its meter provider can be registered before or after. Until there is an SDK, contexts
 * are forwarded just as they are without this call. The instrumentation scope is `trace-carrier`.
 *
 * - A sampler, a span processor or a meter that throws breaks no send and no handler. It gives an
 *   `error` event on the `trace-carrier` diagnostics channel.
 * - A member of a span's tracestate that is not valid in a header is left out of messages, with an
 *   `invalid` event.
 * - A trace's random flag goes from message to message, but the SDK's spans do not hold it. It is
 *   lost on a hop that the SDK propagates, such as HTTP.
 * - If another tracer's header makes no sampling decision, the sampler and a span processor's
 *   `onStart` get a context without the parent. The span itself still names its parent.
 * - If such a header names no parent, SDK 2 and 3 export the span with none. With SDK 1, Sentry or
 *   dd-trace, the span names a parent id that the library has made up.
 */
export function useOpenTelemetry(options?: OpenTelemetryOptions): () => void {
  const telemetry = new Telemetry(settingsOf(options));
  const tracer: Installed = { ...createTracer(telemetry), previous: shared.tracer };
  shared.tracer = tracer;
  unlinkUndone();

  return () => {
    tracer.isUndone = true;
    unlinkUndone();
  };
}

/** It goes over the whole chain, because an older copy leaves its undone calls in the middle. */
function unlinkUndone(): void {
  const latest = firstInForce(shared.tracer);
  for (let each = latest; each !== undefined; each = each.previous) {
    each.previous = firstInForce(each.previous);
  }
  shared.tracer = latest;
}

function firstInForce(start: Installed | undefined): Installed | undefined {
  let tracer = start;
  while (tracer?.isUndone) tracer = tracer.previous;
  return tracer;
}

function createTracer(telemetry: Telemetry): Tracer {
  return {
    current: () => getTraceContext(activeContext()),
    currentForSend: () => peekTraceContext(activeContext()),
    run: (context, fn) => within(setTraceContext(activeContext(), context), fn),

    baggageWithoutContext() {
      const active = activeContext();
      // A send writes whatever this gives, and while tracing is suppressed it must write nothing.
      return isSuppressed(active) ? undefined : getBaggage(active);
    },
    consumedBaggage: () => getConsumedHeader(activeContext()),
    runWithBaggage: (baggage, fn) => within(setBaggage(activeContext(), baggage), fn),

    startSend: (system, size) => new RecordedSend(telemetry, system, size),
    handle: (system, arrival, fn) => handleMessage(telemetry, system, arrival, fn),
    handleBatch: (system, arrivals, fn) => handleBatch(telemetry, system, arrivals, fn),
    usesDeliveries: true,
    markFailed,
    hold,
    abandon,
    recordError,
    capture,
    recordsHistory: () => (telemetry.tracer() ?? telemetry.metrics()) !== undefined,
    runWithSendAttributes,

    record: (event, message) => recordEvent(telemetry, event, message as SentMessage | undefined),
  };
}
