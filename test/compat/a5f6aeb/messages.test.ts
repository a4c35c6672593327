// Today's code reads whole what the release wrote.
import { describe, expect, test } from '@jest/globals';
import {
  asRecorded,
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
import {
  amqplib,
  bullmq,
  core,
  eventbridge,
  lambda,
  mqtt,
  nats,
  pubsub,
  sns,
  sqs,
} from './library.js';

const release = new URL('.', import.meta.url);
const mqttReaders = readersOf(mqtt, (packet) => [packet.topic, packet.payload, packet]);
const eventBridgeReaders = { extract: eventbridge.extract };

const asRequest = (body) => ({ method: 'POST', headers: {}, body });
const asCloudEvent = (data) => ({
  specversion: '1.0',
  type: 'google.cloud.pubsub.topic.v1.messagePublished',
  data,
});
const eventIn = (message) => JSON.parse(message.Body);

/** Gives a function that leaves a Pub/Sub message only the attributes with these names. */
const withOnly = (names) => (message) => ({
  ...message,
  attributes: Object.fromEntries(
    Object.entries(message.attributes).filter(([name]) => names.test(name)),
  ),
});
const withoutBaggage = ({ traceparent, tracestate }) => whole({ traceparent, tracestate });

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
  ['pubsub', 'pubsub', readersOf(pubsub), asRecorded, whole],
];

testMessages(release, [
  ...recordedTwice,
  ...recordedTwice.map(([file, ...rest]) => [`${file}-formats`, ...rest]),
  ['bullmq-5', 'bullmq', readersOf(bullmq), asRecorded, whole],
  ['bullmq-flow', 'bullmq', readersOf(bullmq), asRecorded, whole],
  ['bullmq-own-metadata', 'bullmq', readersOf(bullmq), asRecorded, whole],
  ['sqs-always', 'sqs', readersOf(sqs), asRecorded, whole],
  ['sqs-fallback', 'sqs', readersOf(sqs), asRecorded, idsAndSampled],
  ['outbox', 'the core', { extract: core.extract }, asRecorded, whole],

  [
    'pubsub',
    "pubsub, with Google's names alone",
    readersOf(pubsub),
    withOnly(/^googclient_/),
    withoutBaggage,
  ],
  ['pubsub-push', 'pubsub', readersOf(pubsub), asRecorded, whole],
  ['pubsub-push', 'pubsub, in a request', readersOf(pubsub), asRequest, whole],
  ['pubsub-push', 'pubsub, in a CloudEvent', readersOf(pubsub), asCloudEvent, whole],

  ['eventbridge-entry', 'eventbridge', eventBridgeReaders, asRecorded, idsAndSampled],
  ['eventbridge-entry-detail', 'eventbridge', eventBridgeReaders, asRecorded, whole],
  ['eventbridge-delivered', 'eventbridge', eventBridgeReaders, eventIn, whole],
  ['eventbridge-delivered', 'lambda', readersOf(lambda), eventIn, whole],
  ['eventbridge-delivered', 'sqs', readersOf(sqs), asRecorded, whole],
]);

test('nats-server-name.json gives the baggage value that was encoded for the server', () => {
  const context = nats.extract(natsMessage(load(release, 'nats-server-name')));
  expect(Object.fromEntries(context.baggage)).toEqual({ dedupe: 'Nats-Msg-Id', user: '7' });
});

// On the other brokers these headers are the same as those of 60023ae, whose tests read them alone.
describe('pubsub-formats.json', () => {
  const recorded = load(release, 'pubsub-formats');
  const contexts = Object.entries(load(release, 'contexts'));

  test.each([
    ['b3', /^b3$/],
    ['datadog', /^x-datadog-/],
    ['jaeger', /^uber-trace-id$/],
    ['sentry', /^sentry-trace$/],
    ['xray', /^X-Amzn-Trace-Id$/],
    ['diagnostic-id', /^Diagnostic-Id$/],
  ])('%s alone gives the ids and the sampled flag', (_, names) => {
    for (const [name, { traceparent }] of contexts) {
      const events = [];
      const onEvent = (event) => events.push(event);
      const context = pubsub.extract(withOnly(names)(recorded[name]), { onEvent });
      const [, traceId, spanId, flags] = traceparent.split('-');
      const sampled = parseInt(flags, 16) % 2 === 1;
      expect({ name, events, context }).toMatchObject({
        name,
        events: [],
        context: { traceId, spanId, sampled },
      });
    }
  });
});
