import * as otel from '@opentelemetry/api';
import type { Receipt, TraceContext } from '../../src/index.js';
import type { Sending } from '../../src/tracer-seam.js';
import { baggageIn } from './baggage.js';
import { activeContext, LINKED, remote, SUPPRESSED, toTraceContext } from './context.js';
import { attributesOf, describing, end, type Failure, spanName, start, watching } from './spans.js';

/** One span for each message of a send, as a child of the active span. */
export function startSend(tracer: otel.Tracer | undefined, system: string): Sending {
  const parent = activeContext();
  const baggage = baggageIn(parent);
  /** By message. A span is taken out when it ends. */
  const open: (otel.Span | undefined)[] = [];

  function startFor(
    describe: Parameters<Sending['add']>[0],
    kept?: TraceContext,
  ): otel.Span | undefined {
    if (!tracer) return undefined;
    const description = describing({ describe });
    const options = {
      // By the conventions a producer is the span whose context is on the message.
      kind: kept ? otel.SpanKind.CLIENT : otel.SpanKind.PRODUCER,
      links: kept && [{ context: remote(kept) }],
      attributes: attributesOf(system, 'send', description),
    };
    return start(tracer, spanName('send', description), options, parent);
  }

  function finish(index: number, failure: Failure): void {
    const span = open[index];
    open[index] = undefined;
    if (span) end(span, failure);
  }
  const finishAll = (failure: Failure): void => open.forEach((_, index) => finish(index, failure));

  return {
    linkedTraceId: parent.getValue(LINKED) as string | undefined,

    add(describe, chosen, kept) {
      if (parent.getValue(SUPPRESSED)) return {};
      const span = chosen || kept ? startFor(describe, kept) : undefined;
      open.push(span);
      if (!chosen) return { span };
      if (span) {
        const position = span.spanContext();
        const isRandom = chosen.random && chosen.traceId === position.traceId;
        return { span, context: toTraceContext(position, baggage, isRandom) };
      }
      // OpenTelemetry can hold baggage without a span, and a trace that starts here takes it along.
      return { context: baggage ? chosen.withBaggage(baggage) : chosen };
    },

    deliver(fn) {
      if (!open.some(Boolean)) return fn();
      let isDeferred = false;
      const receipt: Receipt = {
        settle(index, { error, attributes }) {
          if (attributes) open[index]?.setAttributes(attributes);
          finish(index, error ? { error } : undefined);
        },
        defer() {
          isDeferred = true;
          return (error) => finishAll(error ? { error } : undefined);
        },
      };
      return watching(
        () => fn(receipt),
        (failure) => {
          if (failure || !isDeferred) finishAll(failure);
        },
      );
    },
  };
}
