// The span and the metrics of a handler of one message.
import * as otel from '@opentelemetry/api';
import type { Description } from '../../src/index.js';
import { type Arrival, baggageForNewTrace } from '../../src/tracer-seam.js';
import { activeContext, freshContext, isSuppressed, within } from './active.js';
import {
  describeSafely,
  NOT_CONTINUED,
  type Operation,
  operationOf,
  spanNameOf,
} from './attributes.js';
import { setBaggage } from './baggage.js';
import { type Batch, completeFromBatch, getBatch } from './batch.js';
import { rememberSender, setLinkedTraceId, setTraceContext } from './context.js';
import {
  claimDelivery,
  Handling,
  identityOf,
  type Measurement,
  runningHandlings,
} from './handling.js';
import { relationFor, type Settings } from './options.js';
import { startChildSpan } from './parent.js';
import { toRemoteSpanContext } from './span-context.js';
import { startSpan } from './spans.js';
import type { Telemetry } from './telemetry.js';

/** The handlers of the messages that a client goes on to give to its listeners. */
const handledOnce = new WeakMap<object, Handling>();

export function handleMessage<T>(
  telemetry: Telemetry,
  system: string,
  arrival: Arrival,
  fn: () => T,
): T {
  // However many wrappers see a message on its way to the handler, it has one span.
  const running = runningHandlings(identityOf(arrival)).find((each) => canJoin(each, arrival));
  if (running) return running.join(contextWithin(running, arrival), fn);
  const finished =
    arrival.entry === 'withMessage' ? handledOnce.get(arrival.message as object) : undefined;
  if (finished && canJoin(finished, arrival)) return within(contextWithin(finished, arrival), fn);

  const ambient = activeContext();
  const fresh = freshContext(ambient);
  const isTraced = arrival.chosen !== undefined && !isSuppressed(fresh);
  const tracer = isTraced ? telemetry.tracer() : undefined;
  const metrics = telemetry.metrics();
  if (!tracer && !metrics) return within(contextWithoutSpan(fresh, arrival), fn);

  const { settings } = telemetry;
  const { message } = arrival;
  const batch = getBatch(ambient, system);
  const description = withReason(
    completeFromBatch(describeSafely(arrival.describe), batch),
    arrival,
  );
  const operation = operationOf(settings, system, 'process', description, message);

  let measurement: Measurement | undefined;
  if (metrics) {
    const { attributes } = operation;
    // The first release of the core does not say which message this is.
    const isFirst =
      message === undefined ? batch === undefined : claimDelivery(identityOf(arrival));
    measurement = { metrics, attributes, delivered: isFirst ? [attributes] : [] };
    if (isFirst) metrics.countIfLost(attributes, arrival);
  }

  const started = tracer && startProcessSpan(tracer, settings, arrival, operation, batch, fresh);
  const context = started?.context ?? contextWithoutSpan(fresh, arrival);
  const handling = new Handling(settings, arrival, operation, context, started?.span, measurement);
  if (arrival.entry === 'handler' && handling.message) handledOnce.set(handling.message, handling);
  return handling.run(fn);
}

/** The context of the outer handler. The inner one's options may allow it other baggage. */
function contextWithin({ arrival: outer, context }: Handling, inner: Arrival): otel.Context {
  const isSame = String(outer?.baggage) === String(inner.baggage);
  if (isSame) return context;
  const isInSendersTrace = otel.trace.getSpanContext(context)?.traceId === inner.sender?.traceId;
  return setBaggage(context, isInSendersTrace ? inner.baggage : baggageForNewTrace(inner.baggage));
}

/** A wrapper whose options lead to another trace, as `'restart'` does, needs a span in that trace. */
function canJoin({ arrival: outer }: Handling, inner: Arrival): boolean {
  if (outer === undefined || (inner.chosen && !outer.chosen)) return false;
  return continuedTraceId(outer) === continuedTraceId(inner);
}

/** After a restart, the core has chosen another trace than the sender's. */
function continuedTraceId({ sender, chosen }: Arrival): string | undefined {
  return sender?.traceId === chosen?.traceId ? sender?.traceId : undefined;
}

function withReason(description: Description, { notContinued }: Arrival): Description {
  if (notContinued === undefined) return description;
  return {
    ...description,
    attributes: { ...description.attributes, [NOT_CONTINUED]: notContinued },
  };
}

function contextWithoutSpan(fresh: otel.Context, { chosen, baggage }: Arrival): otel.Context {
  return chosen ? setTraceContext(fresh, chosen) : setBaggage(fresh, baggage);
}

/** The span, if an SDK makes one, and the context in which it is active. */
function startProcessSpan(
  tracer: otel.Tracer,
  settings: Settings,
  arrival: Arrival,
  operation: Operation,
  batch: Batch | undefined,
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
