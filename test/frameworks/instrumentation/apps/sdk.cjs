// Starts OpenTelemetry as the variable SETUP says, with the spans kept in memory.
/* eslint-disable @typescript-eslint/no-require-imports */
const { registerInstrumentations } = require('@opentelemetry/instrumentation');

const THEIRS = {
  amqplib: 'AmqplibInstrumentation',
  kafkajs: 'KafkaJsInstrumentation',
  'aws-sdk': 'AwsInstrumentation',
};

function startProvider(instrumentations) {
  const sdk = require('@opentelemetry/sdk-trace-node');
  const exporter = new sdk.InMemorySpanExporter();
  new sdk.NodeTracerProvider({
    spanProcessors: [new sdk.SimpleSpanProcessor(exporter)],
  }).register();
  registerInstrumentations({ instrumentations });
  return exporter;
}

function startNodeSdk(instrumentations) {
  const { NodeSDK, tracing } = require('@opentelemetry/sdk-node');
  const exporter = new tracing.InMemorySpanExporter();
  new NodeSDK({
    autoDetectResources: false,
    resourceDetectors: [],
    spanProcessors: [new tracing.SimpleSpanProcessor(exporter)],
    metricReaders: [],
    logRecordProcessors: [],
    instrumentations,
  }).start();
  return exporter;
}

module.exports = function start(TraceCarrierInstrumentation) {
  const { order = ['ours'], config, auto } = JSON.parse(process.env.SETUP);
  const warnings = [];
  process.on('warning', ({ name, message }) => {
    if (name === 'TraceCarrierWarning') warnings.push(message);
  });

  let ours;
  const instrumentations = order.flatMap((name) => {
    if (name === 'ours') return (ours = new TraceCarrierInstrumentation(config));
    if (name === 'auto') {
      return require('@opentelemetry/auto-instrumentations-node').getNodeAutoInstrumentations(auto);
    }
    return new (require(`@opentelemetry/instrumentation-${name}`)[THEIRS[name]])();
  });
  const exporter = (order.includes('auto') ? startNodeSdk : startProvider)(instrumentations);
  globalThis.telemetry = { ours, exporter, warnings };
};
