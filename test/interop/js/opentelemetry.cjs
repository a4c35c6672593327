// A service traced by OpenTelemetry JS. ../peers.ts describes how it is run.
// It is CommonJS because the instrumentations patch the clients as they are required.
/* eslint-disable @typescript-eslint/no-require-imports */
const { context, propagation, ROOT_CONTEXT, SpanKind } = require('@opentelemetry/api');
const { registerInstrumentations } = require('@opentelemetry/instrumentation');
const { AmqplibInstrumentation } = require('@opentelemetry/instrumentation-amqplib');
const { AwsInstrumentation } = require('@opentelemetry/instrumentation-aws-sdk');
const { KafkaJsInstrumentation } = require('@opentelemetry/instrumentation-kafkajs');
const { NodeTracerProvider } = require('@opentelemetry/sdk-trace-node');
const clients = require('./clients.cjs');

const describe = ({ traceId, spanId, traceState }) => ({
  traceId,
  spanId,
  tracestate: traceState?.serialize() ?? '',
});

const baggageOf = new WeakMap();
const printer = {
  onStart(span, parent) {
    const entries = propagation.getBaggage(parent)?.getAllEntries() ?? [];
    baggageOf.set(span, Object.fromEntries(entries.map(([key, { value }]) => [key, value])));
  },
  onEnd(span) {
    const report = {
      ...describe(span.spanContext()),
      kind: SpanKind[span.kind],
      parentId: span.parentSpanContext?.spanId,
      links: span.links.map((link) => describe(link.context)),
      baggage: baggageOf.get(span),
    };
    console.log(JSON.stringify(report));
  },
};

new NodeTracerProvider({ spanProcessors: [printer] }).register();
registerInstrumentations({
  instrumentations: [
    new AmqplibInstrumentation(),
    new KafkaJsInstrumentation(),
    new AwsInstrumentation(),
  ],
});

const [broker, action, destination, ...headers] = process.argv.slice(2);
const carrier = Object.fromEntries(headers.map((header) => header.split(/:(.*)/)));
context.with(propagation.extract(ROOT_CONTEXT, carrier), () =>
  clients[broker](action, destination),
);
