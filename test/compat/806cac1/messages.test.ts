// Today's code reads whole what the release wrote.
import { describe, expect, test } from '@jest/globals';
import { headers as createHeaders } from '@nats-io/transport-node';
import { readFileSync } from 'node:fs';
import { amqplib, core, kafkajs, lambda, nats, sns, sqs } from './library.js';

function load(name) {
  const text = readFileSync(new URL(`messages/${name}.json`, import.meta.url), 'utf8');
  return JSON.parse(text, (_, value) => (value?.$buffer ? Buffer.from(value.$buffer) : value));
}

const asRecorded = (message) => message;
const firstRecord = (event) => lambda.records(event)[0];
const notification = (message) => JSON.parse(message.Body);

function natsMessage({ subject, data, headers: entries }) {
  const headers = createHeaders();
  for (const [name, values] of entries) {
    for (const value of values) headers.append(name, value);
  }
  return { subject, data: Buffer.from(data), headers };
}

/** The ways to read a message with an adapter. Each takes the message and options. */
function readersOf(adapter, argumentsFor = (message) => [message]) {
  return {
    extract: adapter.extract,
    withMessage: (message, options) => adapter.withMessage(message, core.current, options),
    wrapHandler: (message, options) =>
      adapter.wrapHandler(core.current, options)(...argumentsFor(message)),
  };
}

const whole = ({ traceparent, tracestate = '', baggage = '', baggageValues = {} }) => ({
  traceparent,
  tracestate,
  baggage,
  baggageValues,
});

/** AWSTraceHeader has room for the two ids and the sampled flag, and for nothing else. */
function idsAndSampled({ traceparent }) {
  const [, traceId, spanId, flags] = traceparent.split('-');
  return whole({ traceparent: `00-${traceId}-${spanId}-0${parseInt(flags, 16) & 1}` });
}

const kafkaReaders = readersOf(kafkajs, (message) => [{ topic: 'orders', partition: 0, message }]);
const natsReaders = readersOf(nats, (message) => [null, message]);

describe.each([
  ['amqplib', 'amqplib', readersOf(amqplib), asRecorded, whole],
  ['kafkajs', 'kafkajs', kafkaReaders, asRecorded, whole],
  ['nats', 'nats', natsReaders, natsMessage, whole],
  ['sqs', 'sqs', readersOf(sqs), asRecorded, whole],
  ['sqs-always', 'sqs', readersOf(sqs), asRecorded, whole],
  ['sqs-fallback', 'sqs', readersOf(sqs), asRecorded, idsAndSampled],
  ['sns-raw', 'sqs', readersOf(sqs), asRecorded, whole],
  ['sns-enveloped', 'sqs', readersOf(sqs), asRecorded, whole],
  ['sns-enveloped', 'sns', { extract: sns.extract }, notification, whole],
  ['lambda-sqs', 'lambda', readersOf(lambda), firstRecord, whole],
  ['lambda-sqs', 'sqs', readersOf(sqs), firstRecord, whole],
  ['lambda-sqs-fallback', 'lambda', readersOf(lambda), firstRecord, idsAndSampled],
  ['lambda-sqs-fallback', 'sqs', readersOf(sqs), firstRecord, idsAndSampled],
  ['lambda-sqs-enveloped', 'lambda', readersOf(lambda), firstRecord, whole],
  ['lambda-sns', 'lambda', readersOf(lambda), firstRecord, whole],
  ['lambda-sns', 'sns', { extract: sns.extract }, firstRecord, whole],
  ['lambda-kafka', 'lambda', readersOf(lambda), firstRecord, whole],
  ['lambda-rabbitmq', 'lambda', readersOf(lambda), firstRecord, whole],
  ['outbox', 'the core', { extract: core.extract }, asRecorded, whole],
])('%s.json, read by %s', (file, _, readers, toMessage, expectedOf) => {
  const recorded = load(file);

  test.each(Object.entries(load('contexts')))('%s', (name, sent) => {
    for (const [reader, read] of Object.entries(readers)) {
      const events = [];
      const context = read(toMessage(recorded[name]), { onEvent: (event) => events.push(event) });
      expect({
        reader,
        events,
        traceparent: context?.traceparent,
        tracestate: context?.traceState.serialize(),
        baggage: context?.baggage.serialize(),
        baggageValues: Object.fromEntries(context?.baggage ?? []),
      }).toEqual({ reader, events: [], ...expectedOf(sent) });
    }
  });
});
