// What the parts of the program have in common.
import { MeterProvider, MetricReader } from '@opentelemetry/sdk-metrics';
import {
  BasicTracerProvider,
  InMemorySpanExporter,
  type ReadableSpan,
  SimpleSpanProcessor,
} from '@opentelemetry/sdk-trace-base';
import { FIELDS } from '../../60023ae/program/fixtures.js';

export * from '../../60023ae/program/fixtures.js';

/** `FIELDS` as a wrapper with `baggage: false` writes them. */
export const WITHOUT_BAGGAGE = { traceparent: FIELDS.traceparent, tracestate: FIELDS.tracestate };

/** The `error.type` of each span, which is `undefined` for one that has not failed. */
export function errorTypesOf(spans: ReadableSpan[]): unknown[] {
  return spans.map(({ attributes }) => attributes['error.type']);
}

/** A reader that gives its metrics only when it is asked. */
class Reader extends MetricReader {
  protected override async onForceFlush(): Promise<void> {}
  protected override async onShutdown(): Promise<void> {}
}

/** Providers that are not the global ones, and what they have been given so far. */
export function ownProviders() {
  const exporter = new InMemorySpanExporter();
  const spanProcessors = [new SimpleSpanProcessor(exporter)];
  const reader = new Reader();
  return {
    tracerProvider: new BasicTracerProvider({ spanProcessors }),
    meterProvider: new MeterProvider({ readers: [reader] }),
    spans: (): ReadableSpan[] => exporter.getFinishedSpans(),
    async metricNames(): Promise<string[]> {
      const { scopeMetrics } = (await reader.collect()).resourceMetrics;
      return scopeMetrics.flatMap(({ metrics }) =>
        metrics.map(({ descriptor }) => descriptor.name),
      );
    },
  };
}

/** An AWS client's `requestHandler` that keeps the JSON of each request, and opens no connection. */
export function keepingRequests<Body>(bodies: Body[]) {
  return {
    async handle({ body }: { body: string | Uint8Array }) {
      bodies.push(JSON.parse(typeof body === 'string' ? body : new TextDecoder().decode(body)));
      return { response: { statusCode: 200, headers: {}, body: Buffer.from('{}') } };
    },
  };
}
