// Today's code reads whole what the release wrote.
import { describe, expect, test } from '@jest/globals';
import {
  asRecorded,
  firstRecord,
  idsAndSampled,
  kafkaReaders,
  load,
  natsMessage,
  natsReaders,
  notification,
  readersOf,
  testMessages,
  whole,
} from '../support/messages-suite.js';
import { amqplib, bullmq, core, kafkajs, lambda, mqtt, nats, sns, sqs } from './library.js';

const release = new URL('.', import.meta.url);
const mqttReaders = readersOf(mqtt, (packet) => [packet.topic, packet.payload, packet]);

/** Each of these was recorded twice: with the defaults, and with every one of `writeFormats`. */
const recordedTwice = [
  ['amqplib', 'amqplib', readersOf(amqplib), asRecorded, whole],
  ['kafkajs', 'kafkajs', kafkaReaders, asRecorded, whole],
  ['nats', 'nats', natsReaders, natsMessage, whole],
  ['mqtt', 'mqtt', mqttReaders, asRecorded, whole],
  ['bullmq', 'bullmq', readersOf(bullmq), asRecorded, whole],
  ['sqs', 'sqs', readersOf(sqs), asRecorded, whole],
  ['sns-raw', 'sqs', readersOf(sqs), asRecorded, whole],
  ['sns-enveloped', 'sqs', readersOf(sqs), asRecorded, whole],
  ['sns-enveloped', 'sns', { extract: sns.extract }, notification, whole],
];

testMessages(release, [
  ...recordedTwice,
  ...recordedTwice.map(([file, ...rest]) => [`${file}-formats`, ...rest]),
  ['bullmq-5', 'bullmq', readersOf(bullmq), asRecorded, whole],
  ['bullmq-flow', 'bullmq', readersOf(bullmq), asRecorded, whole],
  ['bullmq-own-metadata', 'bullmq', readersOf(bullmq), asRecorded, whole],
  ['sqs-always', 'sqs', readersOf(sqs), asRecorded, whole],
  ['sqs-fallback', 'sqs', readersOf(sqs), asRecorded, idsAndSampled],
  ['lambda-sqs-formats', 'lambda', readersOf(lambda), firstRecord, whole],
  ['lambda-sns-formats', 'lambda', readersOf(lambda), firstRecord, whole],
  ['outbox', 'the core', { extract: core.extract }, asRecorded, whole],
]);

// A traceparent is read first, so it would hide a format that can no longer be read. Below, each
// message is therefore rebuilt with the headers of one format alone.

const HEADERS_OF_FORMAT = {
  b3: /^b3$/,
  datadog: /^x-datadog-|^_datadog$/,
  jaeger: /^uber-trace-id$/,
  sentry: /^sentry-trace$/,
  xray: /^X-Amzn-Trace-Id$/,
  'diagnostic-id': /^Diagnostic-Id$/,
};

/** For each file, its adapter and a function that passes a message's headers through `only`. */
const REBUILT = {
  amqplib: [
    amqplib,
    (message, only) => ({ ...message, properties: { headers: only(message.properties.headers) } }),
  ],
  kafkajs: [kafkajs, (message, only) => ({ ...message, headers: only(message.headers) })],
  nats: [
    nats,
    (message, only) =>
      natsMessage({
        ...message,
        headers: Object.entries(only(Object.fromEntries(message.headers))),
      }),
  ],
  mqtt: [
    mqtt,
    (packet, only) => ({
      ...packet,
      properties: { userProperties: only(packet.properties.userProperties) },
    }),
  ],
  bullmq: [bullmq, rebuildJob],
  sqs: [sqs, rebuildAttributes],
  'sns-raw': [sqs, rebuildAttributes],
  'sns-enveloped': [
    sqs,
    (message, only) => ({
      ...message,
      Body: JSON.stringify(rebuildAttributes(notification(message), only)),
    }),
  ],
  'lambda-sqs': [
    lambda,
    ({ Records: [record] }, only) => ({
      ...record,
      messageAttributes: only(record.messageAttributes),
    }),
  ],
  'lambda-sns': [
    lambda,
    ({ Records: [record] }, only) => ({ ...record, Sns: rebuildAttributes(record.Sns, only) }),
  ],
};

function rebuildJob(job, only) {
  const metadata = JSON.stringify(only(JSON.parse(job.opts.telemetry.metadata)));
  return { ...job, opts: { telemetry: { metadata } } };
}

function rebuildAttributes(message, only) {
  return { ...message, MessageAttributes: only(message.MessageAttributes) };
}

describe.each(Object.entries(REBUILT))('%s-formats.json', (file, [adapter, rebuild]) => {
  const recorded = load(release, `${file}-formats`);
  const contexts = Object.entries(load(release, 'contexts'));

  test.each(Object.entries(HEADERS_OF_FORMAT))(
    '%s alone gives the ids and the sampled flag',
    (_, names) => {
      const only = (headers) =>
        Object.fromEntries(Object.entries(headers).filter(([name]) => names.test(name)));

      for (const [name, { traceparent }] of contexts) {
        const events = [];
        const onEvent = (event) => events.push(event);
        const context = adapter.extract(rebuild(recorded[name], only), { onEvent });
        const [, traceId, spanId, flags] = traceparent.split('-');
        const sampled = parseInt(flags, 16) % 2 === 1;
        expect({ name, events, context }).toMatchObject({
          name,
          events: [],
          context: { traceId, spanId, sampled },
        });
      }
    },
  );
});
