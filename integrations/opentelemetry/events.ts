// What a send cuts, drops or reroutes shows on its span, and in the count of losses.
import * as otel from '@opentelemetry/api';
import type { TraceEvent } from '../../src/index.js';
import { activeContext } from './active.js';
import type { Metrics } from './metrics.js';
import type { SentMessage } from './producer.js';
import type { Telemetry } from './telemetry.js';

/** An event of `inject` is about no `message` of a send, and goes on the active span. */
export function recordEvent(
  telemetry: Telemetry,
  event: TraceEvent,
  message: SentMessage | undefined,
): void {
  const { type, field, reason } = event;
  if (type === 'invalid' || type === 'error') return;

  const metrics = telemetry.metrics();
  if (metrics) countOnce(metrics, event, message);
  if (!telemetry.settings.spans) return;
  const span = message?.span ?? otel.trace.getSpan(activeContext());
  const attributes = { 'trace_carrier.field': field, 'trace_carrier.reason': reason };
  span?.addEvent(`trace_carrier.${type}`, attributes);
}

/** A message can lose several headers. Where it is not known, only its one traceparent is counted. */
function countOnce(
  metrics: Metrics,
  { type, field, system }: TraceEvent,
  message: SentMessage | undefined,
): void {
  if (message === undefined) {
    if (field === 'traceparent') metrics.countLoss({ 'messaging.system': system }, type);
    return;
  }
  message.losses ??= new Set();
  if (!message.losses.has(type)) metrics.countLoss(message.attributes, type);
  message.losses.add(type);
}
