// The span and the metrics of a batch handler. The span starts a trace, and links to every message.
import * as otel from '@opentelemetry/api';
import type { Description } from '../../src/index.js';
import type { Arrival } from '../../src/tracer-seam.js';
import { FRESH, within } from './active.js';
import { commonAttributes, describeSafely, operationOf, spanNameOf } from './attributes.js';
import { measure, type Member, Processing } from './processing.js';
import { toRemoteSpanContext } from './span-context.js';
import { startSpan } from './spans.js';
import type { Telemetry } from './telemetry.js';

/** The batch that is being handled, as a call of `withMessage` inside its handler finds it. */
export interface HandledBatch {
  readonly system: string;
  readonly span: otel.Span | undefined;
  /** What its messages have in common. */
  readonly description: Description;
}

const BATCH = otel.createContextKey('trace-carrier batch');

export function handleBatch<T>(
  telemetry: Telemetry,
  system: string,
  arrivals: Arrival[],
  fn: () => T,
): T {
  const isTraced = arrivals.some(({ chosen }) => chosen);
  const tracer = isTraced ? telemetry.tracer() : undefined;
  const metrics = arrivals.length > 0 ? telemetry.metrics() : undefined;
  if (!tracer && !metrics) return within(FRESH, fn);

  const { settings } = telemetry;
  const members = arrivals.map((arrival) => {
    const description = describeSafely(arrival.describe);
    const { attributes } = operationOf(settings, system, 'process', description, arrival.message);
    return { arrival, description, attributes };
  });
  const attributes = commonAttributes(members.map((member) => member.attributes));
  const span = tracer && startBatchSpan(tracer, members, attributes);

  const descriptions = members.map(({ description }) => description);
  const batch: HandledBatch = { system, span, description: commonDescription(descriptions) };
  const base = FRESH.setValue(BATCH, batch);
  const context = span ? otel.trace.setSpan(base, span) : base;
  const measurement = metrics && measure(metrics, members, context);
  if (!span && !measurement) return within(context, fn);
  const operation = { attributes, custom: undefined };
  return new Processing(settings, operation, context, span, measurement).call(
    context,
    undefined,
    fn,
  );
}

/** What the messages have in common goes on the span, and the rest on their links. */
function startBatchSpan(
  tracer: otel.Tracer,
  members: readonly Member[],
  common: otel.Attributes,
): otel.Span | undefined {
  const links: otel.Link[] = [];
  for (const { arrival, attributes } of members) {
    if (arrival.sender === undefined) continue;
    const own: otel.Attributes = {};
    for (const key in attributes) {
      if (common[key] === undefined) own[key] = attributes[key];
    }
    links.push({ context: toRemoteSpanContext(arrival.sender), attributes: own });
  }

  const attributes = { ...common, 'messaging.batch.message_count': members.length };
  const options = { kind: otel.SpanKind.CONSUMER, attributes, links, root: true };
  return startSpan(tracer, spanNameOf('process', attributes), options, FRESH, undefined);
}

function commonDescription(descriptions: readonly Description[]): Description {
  const attributes = commonAttributes(descriptions.map((each) => each.attributes ?? {}));
  const { destination, anonymous } = descriptions[0] ?? {};
  const hasOneDestination = descriptions.every((each) => each.destination === destination);
  return hasOneDestination ? { destination, anonymous, attributes } : { attributes };
}

export function getBatch(context: otel.Context, system: string): HandledBatch | undefined {
  const batch = context.getValue(BATCH) as HandledBatch | undefined;
  return batch?.system === system ? batch : undefined;
}

/** A message of a batch may not know its own destination, as a Kafka message does not. */
export function completeFromBatch(own: Description, batch: HandledBatch | undefined): Description {
  if (batch === undefined || own.destination) return own;
  const common = batch.description;
  const attributes = { ...own.attributes };
  for (const key in common.attributes) attributes[key] ??= common.attributes[key];
  return { ...common, attributes };
}
