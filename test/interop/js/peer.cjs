// A service traced by OpenTelemetry JS. ../peers.ts describes how it is run.
// It is CommonJS because the instrumentations patch the clients as they are required.
/* eslint-disable @typescript-eslint/no-require-imports */
const { context, propagation, ROOT_CONTEXT, SpanKind } = require('@opentelemetry/api');
const { registerInstrumentations } = require('@opentelemetry/instrumentation');
const { AmqplibInstrumentation } = require('@opentelemetry/instrumentation-amqplib');
const { AwsInstrumentation } = require('@opentelemetry/instrumentation-aws-sdk');
const { KafkaJsInstrumentation } = require('@opentelemetry/instrumentation-kafkajs');
const { NodeTracerProvider } = require('@opentelemetry/sdk-trace-node');

const BODY = 'hello';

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

async function rabbitmq(action, queue) {
  const connection = await require('amqplib').connect(process.env.AMQP_URL);
  const channel = await connection.createConfirmChannel();
  await new Promise((resolve, reject) => {
    if (action === 'receive') channel.consume(queue, resolve, { noAck: true }).catch(reject);
    else channel.sendToQueue(queue, Buffer.from(BODY), {}, (e) => (e ? reject(e) : resolve()));
  });
  await connection.close();
}

async function kafka(action, topic) {
  const { Kafka, logLevel } = require('kafkajs');
  const brokers = process.env.KAFKA_BROKERS.split(',');
  const cluster = new Kafka({ brokers, logLevel: logLevel.NOTHING });
  const client =
    action === 'send'
      ? cluster.producer()
      : cluster.consumer({ groupId: topic, maxWaitTimeInMs: 100 });
  await client.connect();
  if (action === 'send') {
    await client.send({ topic, messages: [{ value: BODY }] });
  } else {
    await client.subscribe({ topic, fromBeginning: true });
    await new Promise((resolve, reject) => {
      client.run({ eachMessage: async () => resolve() }).catch(reject);
    });
  }
  await client.disconnect();
}

async function sqs(action, QueueUrl) {
  const { SQS } = require('@aws-sdk/client-sqs');
  const client = new SQS({
    endpoint: process.env.SQS_ENDPOINT,
    region: 'us-east-1',
    credentials: { accessKeyId: 'test', secretAccessKey: 'test' },
  });
  if (action === 'send') await client.sendMessage({ QueueUrl, MessageBody: BODY });
  else await client.receiveMessage({ QueueUrl, WaitTimeSeconds: 20 });
  client.destroy();
}

const [broker, action, destination, ...headers] = process.argv.slice(2);
const carrier = Object.fromEntries(headers.map((header) => header.split(/:(.*)/)));
context.with(propagation.extract(ROOT_CONTEXT, carrier), () =>
  ({ rabbitmq, kafka, sqs })[broker](action, destination),
);
