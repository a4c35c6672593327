// Starts OpenTelemetry as the variable SETUP says, with the spans kept in memory.
/* eslint-disable @typescript-eslint/no-require-imports */
const { registerInstrumentations } = require('@opentelemetry/instrumentation');

const THEIRS = {
  amqplib: 'AmqplibInstrumentation',
  kafkajs: 'KafkaJsInstrumentation',
  'aws-sdk': 'AwsInstrumentation',
};

function startSdk2(instrumentations) {
  const sdk = require('@opentelemetry/sdk-trace-node');
  const exporter = new sdk.InMemorySpanExporter();
  new sdk.NodeTracerProvider({
    spanProcessors: [new sdk.SimpleSpanProcessor(exporter)],
  }).register();
  registerInstrumentations({ instrumentations });
  return exporter;
}

/** This loads in far less time than `NodeSDK`, which brings every exporter with it. */
function startSdk3(instrumentations) {
  const { context, propagation, trace } = require('@opentelemetry/api');
  const { AsyncLocalStorageContextManager } = require('@opentelemetry/context-async-hooks');
  const core = require('@opentelemetry/core');
  const sdk = require('@opentelemetry/sdk-trace');
  const exporter = new sdk.InMemorySpanExporter();
  const spanProcessors = [new sdk.SimpleSpanProcessor({ exporter })];
  const propagators = [new core.W3CTraceContextPropagator(), new core.W3CBaggagePropagator()];
  context.setGlobalContextManager(new AsyncLocalStorageContextManager().enable());
  propagation.setGlobalPropagator(new core.CompositePropagator({ propagators }));
  trace.setGlobalTracerProvider(new sdk.TracerProvider({ spanProcessors }));
  registerInstrumentations({ instrumentations });
  return exporter;
}

function startNodeSdk(instrumentations) {
  const { NodeSDK } = require('@opentelemetry/sdk-node');
  const sdk = require('@opentelemetry/sdk-trace');
  const exporter = new sdk.InMemorySpanExporter();
  new NodeSDK({
    autoDetectResources: false,
    resourceDetectors: [],
    spanProcessors: [new sdk.SimpleSpanProcessor({ exporter })],
    metricReaders: [],
    logRecordProcessors: [],
    instrumentations,
  }).start();
  return exporter;
}

module.exports = function start(TraceCarrierInstrumentation) {
  const { order = ['ours'], config, auto, sdk = 3 } = JSON.parse(process.env.SETUP);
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
  const startProvider = sdk === 2 ? startSdk2 : startSdk3;
  const exporter = (order.includes('auto') ? startNodeSdk : startProvider)(instrumentations);
  globalThis.telemetry = { ours, exporter, warnings };
};
