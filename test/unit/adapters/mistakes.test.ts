// What is given in place of a message, on every adapter that needs no connection to read one.
import { describe, expect, test } from '@jest/globals';
import * as amqplib from 'trace-carrier/amqplib';
import * as bullmq from 'trace-carrier/bullmq';
import * as kafkajs from 'trace-carrier/kafkajs';
import * as lambda from 'trace-carrier/lambda';
import * as mqtt from 'trace-carrier/mqtt';
import * as sns from 'trace-carrier/sns';
import * as sqs from 'trace-carrier/sqs';
import { MESSAGES, messagesOtherThan, NOT_MESSAGES } from '../../contract/mistakes.js';
import { listen, TRACEPARENT } from '../../support/values.js';
import { useWarnings } from '../../support/warnings.js';

const warnings = useWarnings();

describe.each([
  ['amqplib', amqplib, 'rabbitmq', [{}, { content: Buffer.from('a') }, { properties: {} }]],
  ['kafkajs', kafkajs, 'kafka', [{}, { value: null }, { key: 'a' }, { headers: undefined }]],
  ['sqs', sqs, 'aws_sqs', [{}, { MessageId: '1' }, { body: 'a' }, { MessageBody: 'a' }]],
  ['sns', sns, 'aws.sns', [{}, { Sns: {} }, { MessageAttributes: {} }]],
  ['bullmq', bullmq, 'bullmq', [{ data: { id: 1 } }, { opts: {} }]],
  ['mqtt', mqtt, 'mqtt', [{}, { topic: 'a' }, { properties: {} }]],
  ['lambda', lambda, 'aws_sqs', [{}, { body: 'a' }, { eventSource: 'aws:ses', ses: {} }]],
])('%s', (_, adapter, system, partialMessages) => {
  test.each([...NOT_MESSAGES, ...messagesOtherThan(system)])('warns of %s', (_, given) => {
    const heard = listen();
    expect(adapter.extract(given, heard.options)).toBeUndefined();
    expect(heard.kinds()).toEqual(['error message']);
    expect(warnings).toEqual([expect.stringContaining(heard.events[0].reason)]);
  });

  test('is silent for a body that headersFrom reads', () => {
    const heard = listen();
    const options = { ...heard.options, headersFrom: (body) => body.meta };
    const context = adapter.extract({ meta: { traceparent: TRACEPARENT } }, options);
    expect([context.traceparent, heard.events, warnings]).toEqual([TRACEPARENT, [], []]);
  });

  test('is silent for nothing, a message without headers and a partial message', () => {
    const heard = listen();
    const silent = [undefined, null, MESSAGES[system], ...partialMessages];
    for (const given of silent) adapter.extract(given, heard.options);
    expect({ events: heard.events, warnings }).toEqual({ events: [], warnings: [] });
  });
});
