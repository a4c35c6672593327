// The span and the metrics of a handler of one message.
import * as otel from '@opentelemetry/api';
import type { Description } from '../../src/index.js';
import { type Arrival, baggageForNewTrace } from '../../src/tracer-seam.js';
import { activeContext, FRESH, FRESH_AND_SUPPRESSED, isSuppressed, within } from './active.js';
import {
  addLateAttributes,
  describeSafely,
  NOT_CONTINUED,
  type Operation,
  operationOf,
  spanNameOf,
} from './attributes.js';
import { noteConsumedHeader, setBaggage } from './baggage.js';
import { type HandledBatch, completeFromBatch, getBatch } from './batch.js';
import { rememberSender, setLinkedTraceId, setTraceContext } from './context.js';
import { CALL } from './handler-context.js';
import { historyAttributesOf } from './history.js';
import { relationFor, type BridgeSettings } from './options.js';
import { startChildSpan } from './parent.js';
import { type Call, deliveryOf, measure, Processing } from './processing.js';
import { toRemoteSpanContext } from './span-context.js';
import { startSpan } from './spans.js';
import type { Telemetry } from './telemetry.js';

export function handleMessage<T>(
  telemetry: Telemetry,
  system: string,
  arrival: Arrival,
  fn: () => T,
): T {
  const { way, entry } = arrival;
  // However many wrappers see a message on its way to the handler, it has one span.
  const delivery = deliveryOf(arrival);
  const processings = (delivery.processings ?? []) as readonly Processing[];
  const earlier = processings.findLast((each) => canJoin(each, arrival));
  if (earlier?.isRunning && way !== 'listener') {
    return earlier.call(contextWithin(earlier, arrival), outerCallOf(earlier, arrival), fn);
  }
  const followsHandler = entry === 'withMessage' && earlier?.continuation?.isOfHandler;
  if (earlier && (way === 'listener' || followsHandler)) {
    return within(contextWithin(earlier, arrival), fn);
  }

  // Suppression counts only where the application itself makes the call.
  const ambient = activeContext();
  const isApplicationsCall = way === 'withMessage' || way === undefined;
  const fresh = isApplicationsCall && isSuppressed(ambient) ? FRESH_AND_SUPPRESSED : FRESH;
  const batch = way === 'client' ? undefined : getBatch(ambient, system);
  const processing =
    way === 'listener' ? undefined : startProcessing(telemetry, system, arrival, batch, fresh);
  if (!processing) return within(contextWithoutSpan(fresh, arrival), fn);

  // A span that has ended is kept only if it is the handler's, for the listeners that follow that.
  const kept = processings.filter(
    (each) =>
      each.isRunning || (each.continuation?.isOfHandler && !processing.continuation?.isOfHandler),
  );
  delivery.processings = [...kept, processing];
  return processing.call(processing.context, undefined, fn);
}

/** Gives `undefined` if neither a span nor a metric is recorded. */
function startProcessing(
  telemetry: Telemetry,
  system: string,
  arrival: Arrival,
  batch: HandledBatch | undefined,
  fresh: otel.Context,
): Processing | undefined {
  const isTraced = arrival.chosen !== undefined && !isSuppressed(fresh);
  const tracer = isTraced ? telemetry.tracer() : undefined;
  const metrics = telemetry.metrics();
  if (!tracer && !metrics) return undefined;

  const { settings } = telemetry;
  const { message, way, entry } = arrival;
  const description = withReason(
    completeFromBatch(describeSafely(arrival.describe), batch),
    arrival,
  );
  const operation = operationOf(settings, system, 'process', description, message);
  // The span keeps these two alone, because the operation holds the message.
  const { attributes, custom } = operation;
  // The first release of the core does not say which message this is, and its batch has counted it.
  const uncounted = message === undefined && batch ? [] : [{ arrival, attributes }];

  const started = tracer && startProcessSpan(tracer, settings, arrival, operation, batch, fresh);
  if (!started && !metrics) return undefined;
  if (started?.span.isRecording())
    addLateAttributes(started.span, operation, historyAttributesOf(arrival));
  const context = started?.context ?? contextWithoutSpan(fresh, arrival);
  const measurement = metrics && measure(metrics, uncounted, context);
  return new Processing(settings, { attributes, custom }, context, started?.span, measurement, {
    continuedTraceId: continuedTraceId(arrival),
    hasContext: arrival.chosen !== undefined,
    baggage: arrival.baggage,
    isFailure: arrival.isFailure,
    isOfHandler: way === 'client' || way === 'handler' || entry === 'handler',
  });
}

/** A handler may reach its `withMessage` through a queue or a pool, which has lost the context. */
function outerCallOf(running: Processing, { way }: Arrival): Call | undefined {
  const active = activeContext().getValue(CALL) as Call | undefined;
  if (active?.processing === running) return active;
  return way === 'withMessage' && running.continuation?.isOfHandler ? running.first : undefined;
}

/** The context of the outer handler. The inner one's options may allow it other baggage. */
function contextWithin({ continuation, context }: Processing, inner: Arrival): otel.Context {
  const isSame = String(continuation?.baggage) === String(inner.baggage);
  if (isSame) return noteConsumedHeader(context, inner.baggage);
  const isInSendersTrace = otel.trace.getSpanContext(context)?.traceId === inner.sender?.traceId;
  return setBaggage(context, isInSendersTrace ? inner.baggage : baggageForNewTrace(inner.baggage));
}

/** A wrapper whose options lead to another trace, as `'restart'` does, needs a span in that trace. */
function canJoin({ continuation }: Processing, inner: Arrival): boolean {
  if (continuation === undefined || (inner.chosen && !continuation.hasContext)) return false;
  return continuation.continuedTraceId === continuedTraceId(inner);
}

/** After a restart, the core has chosen another trace than the sender's. */
function continuedTraceId({ sender, chosen }: Arrival): string | undefined {
  return sender?.traceId === chosen?.traceId ? sender?.traceId : undefined;
}

function withReason(description: Description, { notContinued }: Arrival): Description {
  if (notContinued === undefined) return description;
  const attributes = { ...description.attributes, [NOT_CONTINUED]: notContinued };
  return { ...description, attributes };
}

function contextWithoutSpan(fresh: otel.Context, { chosen, baggage }: Arrival): otel.Context {
  return chosen ? setTraceContext(fresh, chosen) : setBaggage(fresh, baggage);
}

/** The span, if an SDK makes one, and the context in which it is active. */
function startProcessSpan(
  tracer: otel.Tracer,
  settings: BridgeSettings,
  arrival: Arrival,
  operation: Operation,
  batch: HandledBatch | undefined,
  fresh: otel.Context,
): { span: otel.Span; context: otel.Context } | undefined {
  const { sender, chosen, baggage, foreign, decidedBy } = arrival;
  const isTrusted = sender !== undefined && continuedTraceId(arrival) !== undefined;
  const isChild = isTrusted && relationFor(settings, operation) === 'child';

  const links: otel.Link[] = [];
  if (sender && !isChild) links.push({ context: toRemoteSpanContext(sender) });
  // The batch is a trace of its own, which the sampler may have turned down.
  if (batch?.span?.isRecording()) links.push({ context: batch.span.spanContext() });

  // The core knows of every other reason for a new trace.
  const isLinked = isTrusted && !isChild;
  const attributes = isLinked
    ? { ...operation.attributes, [NOT_CONTINUED]: 'restarted' }
    : operation.attributes;
  const name = spanNameOf('process', attributes);
  const options = { kind: otel.SpanKind.CONSUMER, attributes, links, root: !isChild };

  let base = setBaggage(fresh, isChild ? baggage : baggageForNewTrace(baggage));
  let span: otel.Span | undefined;
  if (isChild) {
    base = rememberSender(base, sender);
    span = startChildSpan(tracer, name, options, base, sender, foreign);
  } else if (decidedBy && chosen) {
    // A sampler hears of a decision only from a parent, so the new trace stands in for one.
    const { traceId, sampled } = chosen;
    const noParent = { format: decidedBy, traceId, spanId: undefined, sampled };
    span = startChildSpan(tracer, name, { ...options, root: false }, base, chosen, noParent);
  } else {
    if (isLinked) base = setLinkedTraceId(base, sender.traceId);
    span = startSpan(tracer, name, options, base, undefined);
  }
  return span && { span, context: otel.trace.setSpan(base, span) };
}
