// Whole events, EventBridge and its Pipes, and other tracers' headers on each kind of record.
import { afterEach, beforeEach, describe, expect, jest, test } from '@jest/globals';
import { current } from 'trace-carrier';
import { extract, records, withMessage, wrapHandler } from 'trace-carrier/lambda';
import { shared } from '../../../../src/runtime/shared.js';
import { deepFreeze, listen, SPAN_ID, TRACE_ID, TRACEPARENT } from '../../../support/values.js';
import * as shapes from './shapes.js';

const FIELDS = { traceparent: TRACEPARENT };
const XRAY = `Root=1-${TRACE_ID.slice(0, 8)}-${TRACE_ID.slice(8)};Parent=${SPAN_ID};Sampled=1`;
const bare = (all) => all;

let warn;
beforeEach(() => {
  shared.warned.clear();
  warn = jest.spyOn(process, 'emitWarning').mockImplementation(() => {});
});
afterEach(() => warn.mockRestore());

describe.each([
  ['SQS', 'aws_sqs', shapes.sqs, shapes.listed],
  ['SNS through SQS', 'aws_sqs', shapes.snsInSqs, shapes.listed],
  ['SNS', 'aws.sns', shapes.sns, shapes.listed],
  ['Kafka', 'kafka', shapes.kafka, shapes.partitioned],
  ['RabbitMQ', 'rabbitmq', shapes.rabbitMq, shapes.queued],
  ['SQS through Pipes', 'aws_sqs', shapes.sqs, bare],
  ['Kafka through Pipes', 'kafka', shapes.piped.kafka, bare],
  ['RabbitMQ through Pipes', 'rabbitmq', shapes.piped.rabbitMq, bare],
])('%s', (_, system, recordWith, eventOf) => {
  const readEveryWay = (event, options) => [
    extract(event, options),
    withMessage(event, current, options),
    wrapHandler(current, options)(event),
  ];

  test('records lists each record, in an array of its own', () => {
    const given = [recordWith(FIELDS), recordWith()];
    const all = records(deepFreeze(eventOf(given)));
    expect(all).not.toBe(given);
    expect(all.map((record) => extract(record)?.traceparent)).toEqual([TRACEPARENT, undefined]);
  });

  test('a whole event of one record is read, and the handler still gets the event', () => {
    const { events, options } = listen();
    const event = eventOf([recordWith(FIELDS)]);
    const found = readEveryWay(event, options).map((context) => context?.traceparent);
    expect(found).toEqual(Array(3).fill(TRACEPARENT));
    expect(wrapHandler(bare)(event)).toBe(event);
    expect([events, warn.mock.calls]).toEqual([[], []]);
  });

  test('a whole event of two gives an event each time, and one warning of what to pass', () => {
    const { kinds, options } = listen();
    const found = readEveryWay(eventOf([recordWith(FIELDS), recordWith(FIELDS)]), options);
    expect(found.map((context) => context?.traceId)).not.toContain(TRACE_ID);
    expect(kinds()).toEqual(Array(3).fill('error message'));
    expect(warn.mock.calls.map(([text]) => text)).toEqual([
      expect.stringContaining('records(event)'),
    ]);
  });

  test("an event names the record's own system", () => {
    const { events, options } = listen();
    readEveryWay(recordWith({ traceparent: 'junk' }), options);
    expect(events).toMatchObject(Array(3).fill({ type: 'invalid', system }));
  });

  test.each([
    [{ b3: `${TRACE_ID}-${SPAN_ID}-1` }],
    [{ 'X-B3-TraceId': TRACE_ID, 'X-B3-SpanId': SPAN_ID, 'X-B3-Sampled': '1' }],
    [{ 'uber-trace-id': `${TRACE_ID}:${SPAN_ID}:0:1` }],
    [{ 'sentry-trace': `${TRACE_ID}-${SPAN_ID}-1` }],
    [{ 'X-Amzn-Trace-Id': XRAY }],
    [{ _datadog: JSON.stringify(FIELDS) }],
  ])('%j is read, unless no format is', (fields) => {
    expect(extract(recordWith(fields))?.traceparent).toBe(TRACEPARENT);
    expect(extract(recordWith(fields), { readFormats: [] })).toBeUndefined();
  });
});

test.each(['sqs', 'sns', 'snsInSqs'])("NServiceBus's JSON attribute is read on %s", (kind) => {
  const record = shapes[kind]({ 'NServiceBus.AmazonSQS.Headers': JSON.stringify(FIELDS) });
  expect(extract(record)?.traceparent).toBe(TRACEPARENT);
});

test.each(['sqs', 'snsInSqs'])('AWSTraceHeader is read on %s through Pipes', (kind) => {
  const [record] = records([{ ...shapes[kind](), attributes: { AWSTraceHeader: XRAY } }]);
  expect(extract(record)?.traceparent).toBe(TRACEPARENT);
});

describe('an EventBridge event', () => {
  test("is read from dd-trace's part of its detail, with tracestate and baggage", () => {
    const event = shapes.eventBridge({ ...FIELDS, tracestate: 'a=1', baggage: 'b=2' });
    const context = withMessage(deepFreeze(event), current);
    const found = [context, context.traceState, context.baggage].map(String);
    expect(found).toEqual([TRACEPARENT, 'a=1', 'b=2']);
    expect(extract(event, { readFormats: ['b3'] })).toBeUndefined();
  });

  test.each([
    ['none', undefined, []],
    ['a malformed one', 'junk', [{ type: 'invalid', system: 'aws_eventbridge' }]],
  ])('with %s starts a trace', (_, packed, expected) => {
    const { events, options } = listen();
    expect(withMessage(shapes.eventBridge(packed), current, options).traceId).not.toBe(TRACE_ID);
    expect(events).toMatchObject(expected);
  });
});

test("headersFrom finds a context in a Kinesis record's data", () => {
  const record = { kinesis: { data: shapes.base64(JSON.stringify(FIELDS)) } };
  const headersFrom = ({ kinesis }) => JSON.parse(Buffer.from(kinesis.data, 'base64').toString());
  expect(extract(record, { headersFrom })?.traceparent).toBe(TRACEPARENT);
});
