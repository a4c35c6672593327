import { afterEach, beforeEach, describe, expect, jest, test } from '@jest/globals';
import { metrics, SpanStatusCode } from '@opentelemetry/api';
import { defineAdapter } from 'trace-carrier';
import * as kafkajs from 'trace-carrier/kafkajs';
import { recordsHistory } from 'trace-carrier/kit';
import * as lambda from 'trace-carrier/lambda';
import * as mqtt from 'trace-carrier/mqtt';
import * as pubsub from 'trace-carrier/pubsub';
import { AGE, historyIn } from '../../../support/history.js';
import { TRACEPARENT } from '../../../support/values.js';
import * as shapes from '../../adapters/lambda/shapes.js';
import { registerMeters } from './meters.js';
import { registerSdk, setUp, spans, use } from './sdk.js';

const SENT_TEXT = '2026-01-01T13:00:00.000Z';
const SENT = Date.parse(SENT_TEXT);
const NOW = SENT + 90_500;
const age = 90.5;

beforeEach(() => void jest.spyOn(Date, 'now').mockReturnValue(NOW));
afterEach(() => {
  jest.restoreAllMocks();
  metrics.disable();
});

const historyOf = jest.fn((message) => message.history);
beforeEach(() => void historyOf.mockClear());
const adapter = defineAdapter({ system: 'memory', headers: ({ headers }) => headers, historyOf });
const sampled = (history) => ({ headers: { traceparent: TRACEPARENT }, history });
const unsampled = (history) => ({
  headers: { traceparent: TRACEPARENT.replace(/..$/, '00') },
  history,
});

function historyThrough({ withMessage }, message) {
  setUp();
  expect(withMessage(message, () => 'handled')).toBe('handled');
  expect(spans).toHaveLength(1);
  return historyIn(spans[0]);
}

test.each([
  ['a first attempt', { sentAt: SENT, attempt: 1 }, { age, attempt: 1 }],
  ['a later attempt', { attempt: 3 }, { attempt: 3, redelivered: true }],
  ['a redelivery with no count', { isRedelivered: true }, { redelivered: true }],
  ["a sender's clock that is ahead", { sentAt: NOW + 5000 }, { age: 0 }],
  ['NaN', { sentAt: NaN, attempt: NaN }, {}],
  ['zeros', { sentAt: 0, attempt: 0 }, {}],
  ['negative numbers', { sentAt: -1, attempt: -1 }, {}],
  ['infinity', { sentAt: Infinity, attempt: Infinity }, {}],
  ['a fraction of an attempt', { attempt: 1.5 }, {}],
  ['text', { sentAt: 'now', attempt: '2', isRedelivered: 'no' }, {}],
  ['nulls', { sentAt: null, attempt: null, isRedelivered: null }, {}],
  ['nothing', undefined, {}],
])('the attributes for %s', (_, history, expected) => {
  expect(historyThrough(adapter, sampled(history))).toEqual(expected);
});

test('a historyOf that throws costs only the attributes', () => {
  historyOf.mockImplementationOnce(() => JSON.parse('{'));
  expect(historyThrough(adapter, sampled({ attempt: 2 }))).toEqual({});
});

describe("Lambda's records", () => {
  const attributes = { SentTimestamp: `${SENT}`, ApproximateReceiveCount: '2' };
  const seconds = SENT / 1000;
  const sns = shapes.sns();
  const rabbitMq = (basicProperties, redelivered = false) => ({
    ...shapes.rabbitMq(),
    basicProperties,
    redelivered,
  });
  const stamped = { timestamp_in_ms: SENT, 'x-delivery-count': 1 };

  test.each([
    ['SQS', { ...shapes.sqs(), attributes }, { age, attempt: 2, redelivered: true }],
    ['SNS', { ...sns, Sns: { ...sns.Sns, Timestamp: SENT_TEXT } }, { age }],
    ['Kafka', { ...shapes.kafka(), timestamp: SENT }, { age }],
    ['Kafka with no time', { ...shapes.kafka(), timestamp: -1 }, {}],
    ['RabbitMQ', rabbitMq({ timestamp: 'Jan 1, 2026, 1:00:00 PM' }), { age }],
    [
      'RabbitMQ with a narrow space',
      rabbitMq({ timestamp: 'Jan 1, 2026, 1:00:00\u202fPM' }),
      { age },
    ],
    ['RabbitMQ with milliseconds', rabbitMq({ timestamp: asLambdaWrites(SENT) }), { age }],
    ['RabbitMQ with a null', rabbitMq({ timestamp: null }, true), { redelivered: true }],
    [
      'a quorum queue',
      rabbitMq({ headers: stamped }, true),
      { age, attempt: 2, redelivered: true },
    ],
    ['EventBridge', { ...shapes.eventBridge(), time: SENT_TEXT }, { age }],
    [
      'Kinesis',
      { ...shapes.kinesis(), kinesis: { approximateArrivalTimestamp: seconds } },
      { age },
    ],
    [
      'Kinesis by a pipe',
      { ...shapes.piped.kinesis(), approximateArrivalTimestamp: seconds },
      { age },
    ],
    [
      'DynamoDB',
      { ...shapes.dynamoDb(), dynamodb: { ApproximateCreationDateTime: seconds } },
      { age },
    ],
    ['S3', { ...shapes.s3(), eventTime: SENT_TEXT }, { age }],
  ])('%s', (_, record, expected) => {
    expect(historyThrough(lambda, record)).toEqual(expected);
  });

  test.each(['sqs', 'sns', 'kafka', 'rabbitMq', 'eventBridge', 'kinesis', 'dynamoDb', 's3'])(
    'one of %s that has no time has no age',
    (source) => expect(historyThrough(lambda, shapes[source]())).toEqual({}),
  );

  function asLambdaWrites(timestamp) {
    const format = { dateStyle: 'medium', timeStyle: 'medium', timeZone: 'UTC' };
    return new Date(timestamp * 1000).toLocaleString('en-US', format);
  }
});

describe("Pub/Sub's pushes", () => {
  const body = (publishTime, deliveryAttempt?) => ({
    message: { data: 'YQ==', publishTime },
    deliveryAttempt,
  });
  const headers = { 'x-goog-pubsub-message-id': '1', 'x-goog-pubsub-publish-time': SENT_TEXT };

  test.each([
    ['a body', body(SENT_TEXT, 2), { age, attempt: 2, redelivered: true }],
    ['a request', { headers: {}, body: body(SENT_TEXT, 1) }, { age, attempt: 1 }],
    ['a CloudEvent', { data: body('2026-01-01T13:00:00.000000123Z') }, { age }],
    ['an unwrapped payload', { headers }, { age }],
    ['nonsense', body('soon', 'many'), {}],
  ])('%s', (_, given, expected) => {
    expect(historyThrough(pubsub, given)).toEqual(expected);
  });
});

test.each([
  [true, { redelivered: true }],
  [false, {}],
])('an MQTT packet whose dup is %s', (dup, expected) => {
  const packet = { cmd: 'publish', topic: 'a', payload: Buffer.from('a'), dup };
  expect(historyThrough(mqtt, packet)).toEqual(expected);
});

test.each([
  ['one message in each partition', [0, 1], [7, 3]],
  ['several in one, which need not be neighbours', [0, 0], [undefined, undefined]],
])("the offsets from Confluent's producer for %s", async (_, partitions, offsets) => {
  setUp();
  const answer = [
    { topicName: 'a', partition: 0, baseOffset: '7' },
    { topicName: 'a', partition: 1, baseOffset: '3' },
  ].filter(({ partition }) => partitions.includes(partition));
  const producer = kafkajs.wrapProducer({ send: async () => answer, flush() {} });
  const messages = partitions.map((partition) => ({ value: 'a', partition }));
  expect(await producer.send({ topic: 'a', messages })).toBe(answer);
  expect(spans.map(({ attributes }) => attributes['messaging.kafka.offset'])).toEqual(offsets);
});

describe('the histogram', () => {
  let meters;
  beforeEach(() => void (meters = registerMeters()));
  const recorded = async () =>
    (await meters.collect())[AGE]?.dataPoints.map(({ value }) => [value.count, value.sum]);

  test.each([
    ['a sampled message', sampled, {}],
    ['one that is not sampled', unsampled, {}],
    ['one with no spans', sampled, { spans: false }],
  ])('counts %s once, however often it is entered', async (_, make, options) => {
    setUp(options);
    const message = make({ sentAt: SENT });
    adapter.wrapHandler(() => adapter.withMessage(message, () => {}))(message);
    adapter.withMessage(message, () => {});
    expect(await recorded()).toEqual([[1, age]]);
  });

  test('counts each message of a batch once, entered or not', async () => {
    setUp();
    const messages = [sampled, unsampled, sampled].map((make) => make({ sentAt: SENT }));
    const enterTwo = (all) => all.slice(0, 2).forEach((one) => adapter.withMessage(one, () => {}));
    adapter.wrapBatchHandler(enterTwo, {}, (all) => [all])([...messages, sampled({})]);
    expect(await recorded()).toEqual([[3, 3 * age]]);
  });

  test('is in seconds, has buckets up to a day, and has no series for each attempt', async () => {
    setUp();
    adapter.withMessage(sampled({ sentAt: NOW - 80_000_000, attempt: 2 }), () => {});
    const { descriptor, dataPoints } = (await meters.collect())[AGE];
    const [{ attributes, value }] = dataPoints;
    expect(descriptor.unit).toBe('s');
    expect(value.buckets.boundaries.at(-1)).toBe(86_400);
    expect(value.buckets.counts.slice(-2)).toEqual([1, 0]);
    expect(attributes).toEqual({
      'messaging.system': 'memory',
      'messaging.operation.name': 'process',
    });
  });
});

test('with no meter, historyOf is called only for a span that is recorded', () => {
  adapter.withMessage(sampled({}), () => {});
  setUp();
  adapter.withMessage(unsampled({}), () => {});
  adapter.wrapBatchHandler(
    () => {},
    {},
    (all) => [all],
  )([unsampled({})]);
  expect(historyOf).not.toHaveBeenCalled();
  adapter.withMessage(sampled({}), () => {});
  expect(historyOf).toHaveBeenCalledTimes(1);
});

test('recordsHistory is true once there is an SDK', () => {
  expect(recordsHistory()).toBe(false);
  use();
  expect(recordsHistory()).toBe(false);
  registerSdk();
  expect(recordsHistory()).toBe(true);
});

test.each([
  ['its type', {}, 'card 4242', 'RangeError'],
  ["the error's own with errorDetails", { errorDetails: true }, 'card 4242', 'card 4242'],
  ["its type if the error's own is empty", { errorDetails: true }, '', 'RangeError'],
])("a failed span's status message is %s", async (_, options, text, message) => {
  setUp(options);
  const error = new RangeError(text);
  await expect(adapter.withMessage(sampled({}), () => Promise.reject(error))).rejects.toBe(error);
  expect(spans[0].status).toEqual({ code: SpanStatusCode.ERROR, message });
});
