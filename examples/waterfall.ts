// HTTP request -> RabbitMQ -> Kafka -> SQS as one OpenTelemetry trace: `npm run demo:waterfall`.
import { OTLPTraceExporter } from '@opentelemetry/exporter-trace-otlp-http';
import { resourceFromAttributes } from '@opentelemetry/resources';
import {
  BatchSpanProcessor,
  InMemorySpanExporter,
  SimpleSpanProcessor,
  type SpanProcessor,
} from '@opentelemetry/sdk-trace-base';
import { NodeTracerProvider } from '@opentelemetry/sdk-trace-node';
import { useOpenTelemetry } from 'trace-carrier/opentelemetry';
import { drawWaterfall } from './support/draw.js';
import { relayOrder } from './support/pipeline.js';
import { postOrder } from './support/shop.js';

const memory = new InMemorySpanExporter();
const spanProcessors: SpanProcessor[] = [new SimpleSpanProcessor(memory)];
// The exporter reads the variable itself.
const isExporting = Boolean(process.env.OTEL_EXPORTER_OTLP_ENDPOINT);
if (isExporting) spanProcessors.push(new BatchSpanProcessor(new OTLPTraceExporter()));

const resource = resourceFromAttributes({ 'service.name': 'shop' });
const provider = new NodeTracerProvider({ resource, spanProcessors });
provider.register();

useOpenTelemetry();

await relayOrder(postOrder);
console.log(drawWaterfall(memory.getFinishedSpans()));

await provider.shutdown();
if (isExporting) console.log('\nExported by OTLP.');
