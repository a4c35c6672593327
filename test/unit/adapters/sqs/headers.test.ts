import { expect, test } from '@jest/globals';
import { current } from 'trace-carrier';
import { extract, withMessage } from 'trace-carrier/sqs';
import {
  listen,
  OTHER_TRACEPARENT,
  SPAN_ID,
  TRACE_ID,
  TRACEPARENT,
} from '../../../support/values.js';

const ROOT = `Root=1-${'a1'.repeat(4)}-${'a1'.repeat(12)}`;
const xray = (AWSTraceHeader) => ({ Attributes: { AWSTraceHeader } });
const OTHER_XRAY = xray(`Root=1-${'c3'.repeat(4)}-${'c3'.repeat(12)};Parent=${SPAN_ID};Sampled=1`);
const base64 = (text) => Buffer.from(text).toString('base64');
const envelope = (MessageAttributes) => ({
  Body: JSON.stringify(
    { Type: 'Notification', Message: 'hi', MessageAttributes },
    null,
    2,
  ).replaceAll('": ', '" : '),
});
const enveloped = (Value, Type = 'String') => envelope({ traceparent: { Type, Value } });
const attribute = {
  MessageAttributes: { traceparent: { DataType: 'String', StringValue: TRACEPARENT } },
};

test.each([
  [
    "Lambda's casing",
    { messageAttributes: { traceparent: { dataType: 'String', stringValue: TRACEPARENT } } },
  ],
  [
    "Lambda's base64",
    { messageAttributes: { traceparent: { stringValue: null, binaryValue: base64(TRACEPARENT) } } },
  ],
  ['an SNS envelope', enveloped(TRACEPARENT)],
  ['a Binary attribute in an envelope', enveloped(base64(TRACEPARENT), 'Binary')],
  [
    'an alias in an envelope',
    envelope({ 'Diagnostic-Id': { Type: 'String', Value: TRACEPARENT } }),
  ],
  ['attributes before the envelope', { ...enveloped(OTHER_TRACEPARENT), ...attribute }],
  ['attributes before X-Ray', { ...OTHER_XRAY, ...attribute }],
  ['the envelope before X-Ray', { ...OTHER_XRAY, ...enveloped(TRACEPARENT) }],
  ['X-Ray with white space', xray(`${ROOT}\f;\tParent=${SPAN_ID};Sampled=1\r\n`)],
  ['X-Ray', xray(`${ROOT};Parent=${SPAN_ID};Sampled=1`)],
  [
    'X-Ray in any order, with more fields',
    xray(`Sampled=1; Lineage=1:ab:0;Parent=${SPAN_ID};${ROOT}`),
  ],
  [
    'X-Ray after an envelope without attributes',
    { ...envelope(), ...xray(`${ROOT};Parent=${SPAN_ID};Sampled=1`) },
  ],
])('reads %s', (_, message) => {
  const { events, options } = listen();
  expect(extract(message, options).traceparent).toBe(TRACEPARENT);
  expect(events).toEqual([]);
});

test('X-Ray with Sampled=0 is not sampled', () => {
  expect(extract(xray(`${ROOT};Parent=${SPAN_ID};Sampled=0`)).sampled).toBe(false);
});

test.each([';Sampled=?', ''])('X-Ray with %j leaves the decision to sampleRate', (sampled) => {
  const message = xray(`${ROOT};Parent=${SPAN_ID}${sampled}`);
  expect(extract(message).traceparent).toBe(TRACEPARENT);
  expect(extract(message, { sampleRate: 0 }).traceparent).toBe(TRACEPARENT.replace(/1$/, '0'));
});

test('X-Ray with a root alone keeps its trace id', () => {
  expect(extract(xray(ROOT)).traceparent).toMatch(new RegExp(`^00-${TRACE_ID}-[\\da-f]{16}-01$`));
});

test.each([
  ['a broken envelope', { Body: '{"Type":"Notification", secret' }, 'body'],
  ['an envelope with text for attributes', envelope('secret'), 'body'],
  ['an envelope with a list for attributes', envelope(['secret']), 'body'],
  ['X-Ray without a root', xray(`Parent=${SPAN_ID}`), 'AWSTraceHeader'],
  ['X-Ray with an unknown decision', xray(`${ROOT};Sampled=1=1`), 'AWSTraceHeader'],
  ['X-Ray with a zero parent', xray(`${ROOT};Parent=${'0'.repeat(16)}`), 'AWSTraceHeader'],
  ['X-Ray with more after the parent', xray(`${ROOT};Parent=${SPAN_ID}=1`), 'AWSTraceHeader'],
  ['X-Ray that is no text', xray(7), 'AWSTraceHeader'],
  ['an attribute without a value', { MessageAttributes: { traceparent: {} } }, 'traceparent'],
])('reports %s', (_, message, field) => {
  const { events, options } = listen();
  expect(extract(message, options)).toBeUndefined();
  expect(events).toMatchObject([{ type: 'invalid', field, system: 'aws_sqs' }]);
  expect(events[0].reason).not.toContain('secret');
});

test.each(['{"order": oops', '{"inner":{"Type":"Notification"', '"Type":"Notification"'])(
  'does not parse the body %s, which would give an event',
  (Body) => {
    const { events, options } = listen();
    expect([extract({ Body }, options), ...events]).toEqual([undefined]);
  },
);

test("traceHeader: 'never' does not read X-Ray", () => {
  expect(extract(OTHER_XRAY, { traceHeader: 'never' })).toBeUndefined();
});

test('baggage is found beside X-Ray, and in an envelope without a traceparent', () => {
  const MessageAttributes = { baggage: { StringValue: 'a=1' } };
  expect(extract({ ...OTHER_XRAY, MessageAttributes }).baggage.get('a')).toBe('1');
  const message = envelope({ baggage: { Type: 'String', Value: 'a=2' } });
  expect(withMessage(message, current).baggage.get('a')).toBe('2');
});
