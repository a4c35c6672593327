import * as otel from '@opentelemetry/api';
import type { Description } from '../../src/index.js';
import type { Arrival } from '../../src/tracer-seam.js';
import { withBaggage } from './baggage.js';
import {
  activeContext,
  LINKED,
  remote,
  showing,
  SUPPRESSED,
  within,
  withPosition,
} from './context.js';
import { attributesOf, describing, end, spanName, start, watching } from './spans.js';

/** The batch that is being handled. Its messages may not know their own destination. */
const BATCH = otel.createContextKey('trace-carrier batch');
interface BatchInHand {
  system: string;
  span: otel.Span;
  description: Description;
}

/** Of the context in which a consumer happens to be called, only suppression carries over. */
function freshContext(ambient: otel.Context): otel.Context {
  const isSuppressed = ambient.getValue(SUPPRESSED);
  return isSuppressed ? otel.ROOT_CONTEXT.setValue(SUPPRESSED, true) : otel.ROOT_CONTEXT;
}

function runIn<T>(span: otel.Span, context: otel.Context, fn: () => T): T {
  const inSpan = (): T => within(otel.trace.setSpan(context, span), fn);
  return watching(inSpan, (failure) => end(span, failure));
}

const spansByMessage = new WeakMap<object, otel.Span>();

export function markFailed(message: unknown, errorType: string): void {
  const span = spansByMessage.get(message as object);
  if (!span?.isRecording()) return;
  span.setAttribute('error.type', errorType);
  span.setStatus({ code: otel.SpanStatusCode.ERROR });
}

export function handle<T>(
  tracer: otel.Tracer | undefined,
  relation: 'child' | 'link',
  system: string,
  message: Arrival,
  fn: () => T,
): T {
  const ambient = activeContext();
  const fresh = freshContext(ambient);
  const { sender, chosen, baggage } = message;

  if (tracer && chosen && !fresh.getValue(SUPPRESSED)) {
    const isTrusted = sender?.traceId === chosen.traceId;
    const isChild = isTrusted && relation === 'child';
    const links = sender && !isChild ? [{ context: remote(sender) }] : [];
    let description = describing(message);
    const batch = ambient.getValue(BATCH) as BatchInHand | undefined;
    if (batch?.system === system) {
      description = completed(description, batch.description);
      // The batch is a trace of its own, which the sampler may have turned down.
      if (batch.span.isRecording()) links.push({ context: batch.span.spanContext() });
    }

    let parent = withBaggage(fresh, baggage);
    if (isChild) parent = withPosition(parent, sender);
    else if (isTrusted) parent = parent.setValue(LINKED, chosen.traceId);
    const attributes = attributesOf(system, 'process', description);
    const options = { kind: otel.SpanKind.CONSUMER, links, attributes };
    const span = start(tracer, spanName('process', description), options, parent);
    if (span) {
      const given = message.message;
      if (typeof given === 'object' && given !== null) spansByMessage.set(given, span);
      return runIn(span, parent, fn);
    }
  }
  return within(chosen ? showing(fresh, chosen) : withBaggage(fresh, baggage), fn);
}

/** The batch's span starts a trace of its own, and links to every message. */
export function handleBatch<T>(
  tracer: otel.Tracer | undefined,
  system: string,
  messages: Arrival[],
  fn: () => T,
): T {
  const fresh = freshContext(activeContext());
  if (!tracer || fresh.getValue(SUPPRESSED) || !messages.some(({ chosen }) => chosen)) {
    return within(fresh, fn);
  }

  const descriptions = messages.map(describing);
  const description = commonTo(descriptions);
  const links = messages.flatMap(({ sender }, index) => {
    const own = Object.entries(descriptions[index]?.attributes ?? {}).filter(
      ([key, value]) => value !== undefined && description.attributes?.[key] === undefined,
    );
    return sender ? [{ context: remote(sender), attributes: Object.fromEntries(own) }] : [];
  });
  const attributes = attributesOf(system, 'process', description);
  attributes['messaging.batch.message_count'] = messages.length;

  const options = { kind: otel.SpanKind.CONSUMER, links, attributes };
  const span = start(tracer, spanName('process', description), options, fresh);
  if (!span) return within(fresh, fn);
  return runIn(span, fresh.setValue(BATCH, { system, span, description }), fn);
}

/** What every description says alike. What varies goes on the links. */
function commonTo([first, ...others]: Description[]): Description {
  const attributes = Object.entries(first?.attributes ?? {}).filter(([key, value]) =>
    others.every((other) => other.attributes?.[key] === value),
  );
  const isOnePlace = others.every(({ destination }) => destination === first?.destination);
  return { ...(isOnePlace && first), attributes: Object.fromEntries(attributes) };
}

function completed(own: Description, batch: Description): Description {
  if (own.destination) return own;
  const attributes = { ...own.attributes };
  for (const key in batch.attributes) attributes[key] ??= batch.attributes[key];
  return { ...batch, attributes };
}
