import { afterEach, describe, expect, jest, test } from '@jest/globals';
import { setImmediate } from 'node:timers/promises';
import { current, run } from 'trace-carrier';
import { extract, records, withMessage, wrapHandler } from 'trace-carrier/lambda';
import { handler as partialBatch } from '../../../../examples/lambda-partial-batch.js';
import {
  contextOf,
  deepFreeze,
  listen,
  OTHER_TRACEPARENT,
  SPAN_ID,
  TRACE_ID,
  TRACEPARENT,
} from '../../../support/values.js';

const FIELDS = { traceparent: TRACEPARENT, tracestate: 'a=1,b=2', baggage: 'tenant=acme' };
const XRAY = `Root=1-${TRACE_ID.slice(0, 8)}-${TRACE_ID.slice(8)};Parent=${SPAN_ID}`;

const fieldsOf = (context) => ({
  traceparent: context?.traceparent,
  tracestate: context?.traceState.serialize(),
  baggage: context?.baggage.serialize(),
});
const each = (fields, encode) =>
  Object.fromEntries(Object.entries(fields).map(([name, text]) => [name, encode(text)]));
const base64 = (text) => Buffer.from(text).toString('base64');
/** Lambda's pollers give bytes as Java has them, from -128 to 127. */
const signed = (text) => [...new Int8Array(Buffer.from(text))];

const asString = (stringValue) => ({ stringValue, binaryValue: null, dataType: 'String' });
const asBinary = (text) => ({ stringValue: null, binaryValue: base64(text), dataType: 'Binary' });
const asSnsString = (Value) => ({ Type: 'String', Value });
const asSnsBinary = (text) => ({ Type: 'Binary', Value: base64(text) });

const sqsRecord = (rest) => ({
  messageId: 'm1',
  body: 'hello',
  attributes: { ApproximateReceiveCount: '1' },
  messageAttributes: {},
  eventSource: 'aws:sqs',
  ...rest,
});
const notification = (MessageAttributes) => ({
  Type: 'Notification',
  Message: 'hello',
  MessageAttributes,
});
const kafkaRecord = (headers) => ({ topic: 'orders', partition: 0, offset: 7, headers });
const rabbitRecord = (headers) => ({ basicProperties: { headers }, data: base64('hello') });

const sqs = (encode) => (fields) => sqsRecord({ messageAttributes: each(fields, encode) });
const envelope = (encode) => (fields) =>
  sqsRecord({ body: JSON.stringify(notification(each(fields, encode)), null, 2) });
const sns = (encode) => (fields) => ({ Sns: notification(each(fields, encode)) });
const kafka = (fields) =>
  kafkaRecord(Object.entries(fields).map(([name, text]) => ({ [name]: signed(text) })));
const rabbit = (fields) =>
  rabbitRecord({ tries: 3, ...each(fields, (v) => ({ bytes: signed(v) })) });

const listed = (Records) => ({ Records });
const partitioned =
  (eventSource) =>
  ([first, ...rest]) => ({ eventSource, records: { 'orders-0': [first], 'orders-1': rest } });
const queued = ([first, ...rest]) => ({
  eventSource: 'aws:rmq',
  rmqMessagesByQueue: { 'orders::/': [first], 'refunds::/': rest },
});

describe.each([
  ['SQS, String attributes', sqs(asString), listed],
  ['SQS, Binary attributes', sqs(asBinary), listed],
  ['SQS, String attributes in an SNS envelope', envelope(asSnsString), listed],
  ['SQS, Binary attributes in an SNS envelope', envelope(asSnsBinary), listed],
  ['SNS, String attributes', sns(asSnsString), listed],
  ['SNS, Binary attributes', sns(asSnsBinary), listed],
  ['MSK', kafka, partitioned('aws:kafka')],
  ['self-managed Kafka', kafka, partitioned('SelfManagedKafka')],
  ['Amazon MQ for RabbitMQ', rabbit, queued],
])('%s', (_, recordWith, eventOf) => {
  test('a frozen record gives its traceparent, tracestate and baggage', () => {
    const { events, options } = listen();
    const record = deepFreeze(recordWith(FIELDS));
    expect(fieldsOf(extract(record, options))).toEqual(FIELDS);
    expect(fieldsOf(withMessage(record, current, options))).toEqual(FIELDS);
    expect(events).toEqual([]);
  });

  test("concurrent records each run in their own trace, never the invocation's", async () => {
    const given = [FIELDS, {}, { traceparent: OTHER_TRACEPARENT }, {}].map(recordWith);
    const handle = wrapHandler(async () => setImmediate().then(current));
    const invocation = contextOf(`00-${'e'.repeat(32)}-${SPAN_ID}-01`, 'c=3', 'c=3');

    const event = deepFreeze(eventOf(given));
    const seen = await run(invocation, () => Promise.all(records(event).map(handle)));

    const bare = (traceparent) => ({ traceparent, tracestate: '', baggage: '' });
    const started = bare(expect.any(String));
    expect(seen.map(fieldsOf)).toEqual([FIELDS, started, bare(OTHER_TRACEPARENT), started]);
    expect(new Set([invocation, ...seen].map(({ traceId }) => traceId)).size).toBe(5);
  });

  test('records lists the very records, in order, in an array of its own', () => {
    const given = [{}, {}, {}].map(recordWith);
    const all = records(eventOf(given));
    expect(all).not.toBe(given);
    expect(all.map((record) => given.indexOf(record))).toEqual([0, 1, 2]);
  });

  test('an alias in another case, with a byte-order mark and quotes, is read', () => {
    const record = recordWith({ 'DIAGNOSTIC-ID': `\uFEFF"${TRACEPARENT}"` });
    expect(extract(record)?.traceparent).toBe(TRACEPARENT);
  });

  test('an invalid traceparent is reported, and a new trace gets the baggage', () => {
    const { kinds, options } = listen();
    const context = withMessage(recordWith({ ...FIELDS, traceparent: '00-x' }), current, options);
    expect(fieldsOf(context)).toMatchObject({ tracestate: '', baggage: FIELDS.baggage });
    expect(kinds()).toEqual(['invalid traceparent']);
  });

  test('restart mode, chosen by a function of the record, ignores what came in', () => {
    const record = recordWith(FIELDS);
    const mode = (given) => (given === record ? 'restart' : 'forward');
    const context = withMessage(record, current, { mode });
    expect(context.traceId).not.toBe(TRACE_ID);
    expect(fieldsOf(context)).toMatchObject({ tracestate: '', baggage: '' });
  });
});

describe('AWSTraceHeader', () => {
  const traced = (AWSTraceHeader, record = sqsRecord({})) => ({
    ...record,
    attributes: { AWSTraceHeader },
  });

  test.each([
    ['Sampled=1;Lineage=1:abcd1234:0', '01'],
    ['Sampled=0', '00'],
  ])('with %s gives the flags %s', (rest, flags) => {
    const { traceparent } = extract(traced(`${XRAY};${rest}`));
    expect(traceparent).toBe(`00-${TRACE_ID}-${SPAN_ID}-${flags}`);
  });

  test('comes after the envelope, which comes after the attributes', () => {
    const other = { traceparent: OTHER_TRACEPARENT };
    const inEnvelope = traced(XRAY, envelope(asSnsString)(other));
    expect(extract(inEnvelope).traceparent).toBe(OTHER_TRACEPARENT);
    const inAll = { ...inEnvelope, messageAttributes: each(FIELDS, asString) };
    expect(fieldsOf(extract(inAll))).toEqual(FIELDS);
  });

  test("gets the baggage in the record's attributes", () => {
    const context = extract(traced(`${XRAY};Sampled=1`, sqs(asString)({ baggage: 'a=1' })));
    expect(fieldsOf(context)).toEqual({ traceparent: TRACEPARENT, tracestate: '', baggage: 'a=1' });
  });

  test("is not read with traceHeader: 'never', so the record starts a sampled trace", () => {
    const context = withMessage(traced(`${XRAY};Sampled=0`), current, { traceHeader: 'never' });
    expect(context.traceId).not.toBe(TRACE_ID);
    expect(context.sampled).toBe(true);
  });
});

describe('Kafka headers', () => {
  const headersOf = (...entries) =>
    kafkaRecord(entries.map(([name, value]) => ({ [name]: signed(value) })));

  test('of repeats, the last valid traceparent stands with the last tracestate', () => {
    const record = headersOf(
      ['traceparent', OTHER_TRACEPARENT],
      ['tracestate', 'old=1'],
      ...Object.entries(FIELDS),
      ['traceparent', 'junk'],
    );
    expect(fieldsOf(extract(record))).toEqual(FIELDS);
  });

  test('beside one traceparent, repeated tracestates are joined', () => {
    const record = headersOf(...Object.entries(FIELDS), ['tracestate', 'c=3']);
    expect(extract(record).traceState.serialize()).toBe('a=1,b=2,c=3');
  });

  test("Elastic's binary header is read from negative bytes", () => {
    const bytes = Buffer.from(`0000${TRACE_ID}01${SPAN_ID}0201`, 'hex');
    expect(signed(bytes)[2]).toBe(-95);
    expect(extract(headersOf(['elasticapmtraceparent', bytes])).traceparent).toBe(TRACEPARENT);
  });
});

describe('a malformed record is handled in a new trace', () => {
  test.each([
    ['no field at all', {}, []],
    ['null SQS fields', { messageAttributes: null, attributes: null, body: null }, []],
    ['null SNS attributes', { Sns: notification(null) }, []],
    ['no Kafka headers', kafkaRecord(undefined), []],
    ['null RabbitMQ headers', rabbitRecord(null), []],
    ['a JSON body that is no envelope', sqsRecord({ body: JSON.stringify(FIELDS) }), []],
    ['an envelope cut short', sqsRecord({ body: '{"Type":"Notification","M' }), ['invalid body']],
    [
      'an AWSTraceHeader without a root',
      sqsRecord({ attributes: { AWSTraceHeader: XRAY.split(';')[1] } }),
      ['invalid AWSTraceHeader'],
    ],
  ])('%s', expectNewTrace);

  test.each([
    ['an SQS attribute with no value', sqs(() => ({}))({ traceparent: '' })],
    ['binary that is not base64', sqs(() => ({ binaryValue: '%%%' }))({ traceparent: '' })],
    ['a null Kafka value', kafkaRecord([{ traceparent: null }])],
    ['an empty Kafka value', kafkaRecord([{ traceparent: [] }])],
    ['numbers that are not bytes', kafkaRecord([{ traceparent: [48, 4096] }])],
    ['a number in a RabbitMQ header', rabbitRecord({ traceparent: 7 })],
    ['a value over 32 KiB', kafka({ traceparent: TRACEPARENT.padEnd(32_769) })],
  ])('%s', (name, record) => expectNewTrace(name, record, ['invalid traceparent']));

  function expectNewTrace(_, record, expected) {
    const { kinds, options } = listen();
    const context = run(contextOf(), () => wrapHandler(current, options)(record));
    expect(context.traceId).not.toBe(TRACE_ID);
    expect(kinds()).toEqual(expected);
  }

  test.each([['text'], [7], [{ Sns: null }], [{ basicProperties: null }], [kafkaRecord([null])]])(
    'even %j',
    (record) => {
      expect(run(contextOf(), () => withMessage(record, current)).traceId).not.toBe(TRACE_ID);
    },
  );
});

test('a wrapped handler keeps its this, arguments, result and error', () => {
  const [self, record, error] = [{}, kafka(FIELDS), new Error('failed')];
  const echo = wrapHandler(function (...args) {
    return [this, ...args];
  });
  const [seenThis, seenRecord, extra] = echo.call(self, record, 'extra');
  expect([seenThis === self, seenRecord === record, extra]).toEqual([true, true, 'extra']);
  const fail = wrapHandler(() => {
    throw error;
  });
  expect(() => fail(record)).toThrow(error);
});

test.each([[null], ['text'], [{}], [{ eventSource: 'aws:mq', messages: [{}] }]])(
  'records refuses %j, whose messages an empty list would acknowledge unread',
  (event) => expect(() => records(event)).toThrow(/trace-carrier: event must be/),
);

describe('the partial batch example', () => {
  afterEach(() => jest.restoreAllMocks());

  test("returns the failed record alone, and logs each in its sender's trace", async () => {
    const log = jest.spyOn(console, 'log').mockImplementation(() => undefined);
    const response = await partialBatch(
      listed([
        { ...sqs(asString)(FIELDS), body: '{"orderId":"o1"}' },
        { ...sqs(asString)({ traceparent: OTHER_TRACEPARENT }), messageId: 'm2', body: '{' },
      ]),
    );
    expect(response).toEqual({ batchItemFailures: [{ itemIdentifier: 'm2' }] });
    expect(log.mock.calls.map(([line]) => JSON.parse(line))).toEqual([
      { message: 'failed m2', traceId: contextOf(OTHER_TRACEPARENT).traceId },
      { message: 'shipped o1', traceId: TRACE_ID },
    ]);
  });
});
