// The tests of the messages that a release wrote, and the ways to read them with today's code.
import { describe, expect, test } from '@jest/globals';
import { headers as createHeaders } from '@nats-io/transport-node';
import { readFileSync } from 'node:fs';
import * as core from 'trace-carrier';
import * as kafkajs from 'trace-carrier/kafkajs';
import * as lambda from 'trace-carrier/lambda';
import * as nats from 'trace-carrier/nats';

/** Gives the content of a file in the release's messages/, with its Buffers restored. */
export function load(release: URL, name: string) {
  const text = readFileSync(new URL(`messages/${name}.json`, release), 'utf8');
  return JSON.parse(text, (_, value) => (value?.$buffer ? Buffer.from(value.$buffer) : value));
}

export const asRecorded = (message) => message;
export const firstRecord = (event) => lambda.records(event)[0];
export const notification = (message) => JSON.parse(message.Body);

export function natsMessage({ subject, data, headers: entries }) {
  const headers = createHeaders();
  for (const [name, values] of entries) {
    for (const value of values) headers.append(name, value);
  }
  return { subject, data: Buffer.from(data), headers };
}

/** The ways to read a message with an adapter. Each takes the message and options. */
export function readersOf(adapter, argumentsFor = (message) => [message]) {
  return {
    extract: adapter.extract,
    withMessage: (message, options) => adapter.withMessage(message, core.current, options),
    wrapHandler: (message, options) =>
      adapter.wrapHandler(core.current, options)(...argumentsFor(message)),
  };
}

export const whole = ({ traceparent, tracestate = '', baggage = '', baggageValues = {} }) => ({
  traceparent,
  tracestate,
  baggage,
  baggageValues,
});

/** AWSTraceHeader has room for the two ids and the sampled flag, and for nothing else. */
export function idsAndSampled({ traceparent }) {
  const [, traceId, spanId, flags] = traceparent.split('-');
  return whole({ traceparent: `00-${traceId}-${spanId}-0${parseInt(flags, 16) & 1}` });
}

export const kafkaReaders = readersOf(kafkajs, (message) => [
  { topic: 'orders', partition: 0, message },
]);
export const natsReaders = readersOf(nats, (message) => [null, message]);

/**
 * Declares a test for each row and each context of contexts.json. A row has the name of a file, the
 * name of its reader, the ways to read, a function that makes a message of what was recorded, and a
 * function that says what must be read of the context that was sent.
 */
export function testMessages(release: URL, rows): void {
  describe.each(rows)('%s.json, read by %s', (file, _, readers, toMessage, expectedOf) => {
    const recorded = load(release, file);

    test.each(Object.entries(load(release, 'contexts')))('%s', (name, sent) => {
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
}
