// The real OpenTelemetry SDK, with its spans kept in memory.
import * as otel from '@opentelemetry/api';
import { AsyncLocalStorageContextManager } from '@opentelemetry/context-async-hooks';
import {
  BasicTracerProvider,
  InMemorySpanExporter,
  type ReadableSpan,
  SimpleSpanProcessor,
} from '@opentelemetry/sdk-trace-base';

/** Gives the spans that have ended so far. */
export type Spans = () => ReadableSpan[];

/** Registers the SDK for as long as `fn` runs. `fn` must be synchronous. */
export function withSdk(fn: (spans: Spans) => void): void {
  const exporter = new InMemorySpanExporter();
  const provider = new BasicTracerProvider({ spanProcessors: [new SimpleSpanProcessor(exporter)] });
  otel.context.setGlobalContextManager(new AsyncLocalStorageContextManager().enable());
  otel.trace.setGlobalTracerProvider(provider);
  try {
    fn(() => exporter.getFinishedSpans());
  } finally {
    otel.trace.disable();
    otel.context.disable();
  }
}

/** Like `withSdk`, with a bridge too. `turnOn` calls some copy's `useOpenTelemetry`. */
export function withBridge(turnOn: () => () => void, fn: (spans: Spans) => void): void {
  withSdk((spans) => {
    const undo = turnOn();
    try {
      fn(spans);
    } finally {
      undo();
    }
  });
}
