import { afterEach, expect, jest, test } from '@jest/globals';
import * as sns from 'trace-carrier/sns';
import * as sqs from 'trace-carrier/sqs';
import { contextOf, listen, TRACEPARENT } from '../../../support/values.js';

const fields = { traceparent: TRACEPARENT };
const event = { version: '0', 'detail-type': 'order', detail: { _datadog: fields } };
const notification = {
  Type: 'Notification',
  Message: 'hello',
  MessageAttributes: { traceparent: { Type: 'String', Value: TRACEPARENT } },
};

afterEach(() => {
  jest.restoreAllMocks();
});

test.each([
  ['an SNS envelope', notification],
  ['an EventBridge event', event],
  ['an EventBridge event in an SNS envelope', { Type: 'Notification', Message: event }],
])('%s is read from a body that middleware has parsed', (_, body) => {
  expect(sqs.extract({ body })).toEqual(contextOf());
});

test("an EventBridge event is read from an SNS record's message", () => {
  expect(sns.extract({ Sns: { Message: JSON.stringify(event) } })).toEqual(contextOf());
});

test.each([
  ["an application's JSON", { order: 1, ...fields, _datadog: fields }, {}],
  ['JSON with an envelope further down', { inner: notification, event }, {}],
  ['an event without a context', { ...event, detail: { order: 1 } }, {}],
  [
    "an event, when Datadog's format is not read",
    { ...event, detail: { _datadog: { 'x-datadog-trace-id': '1' } } },
    { readFormats: ['b3'] },
  ],
])('a body is not parsed, sent or received, if it is %s', (_, json, options) => {
  const body = JSON.stringify(json);
  const client = sqs.wrapClient({ send: () => undefined }, options);
  const SendMessageCommand = class {
    input = { MessageBody: body };
  };
  const parse = jest.spyOn(JSON, 'parse');

  const found = [sqs.extract({ Body: body }, options), sns.extract({ Message: body }, options)];
  void client.send(new SendMessageCommand());

  expect(parse).not.toHaveBeenCalledWith(body);
  expect(found).toEqual([undefined, undefined]);
});

test("the traceparent in _datadog is left when Datadog's format is not read", () => {
  expect(sqs.extract({ Body: JSON.stringify(event) }, { readFormats: ['b3'] })).toBeUndefined();
});

test('an event that is cut short gives an event', () => {
  const { kinds, options } = listen();
  expect(sqs.extract({ Body: JSON.stringify(event).slice(0, -1) }, options)).toBeUndefined();
  expect(kinds()).toEqual(['invalid body']);
});
