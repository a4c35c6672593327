// Sizes here are such that work which grew faster than the input would never finish.
import { describe, expect, test } from '@jest/globals';
import { Baggage, current, extract, run, TraceContext, TraceState } from 'trace-carrier';
import * as amqplib from 'trace-carrier/amqplib';
import * as kafkajs from 'trace-carrier/kafkajs';
import * as lambda from 'trace-carrier/lambda';
import * as sqs from 'trace-carrier/sqs';
import { contextOf, listen, TRACE_ID, TRACEPARENT } from '../../support/values.js';

const fail = () => {
  throw new RangeError('secret');
};
const throwing = (name, rest = {}) =>
  Object.defineProperty({ ...rest }, name, { get: fail, enumerable: true });
const revoked = Proxy.revocable({}, {});
revoked.revoke();
const circular = [];
circular.push(circular);
const TEN_MB = 10_000_000;

const VALUES = Object.entries({
  null: null,
  boolean: false,
  number: NaN,
  bigint: 1n,
  symbol: Symbol('secret'),
  function: () => 'secret',
  object: { secret: 1 },
  'an object without a prototype': Object.create(null),
  'an object with a __proto__ key': JSON.parse('{"__proto__":{"bytes":[48]}}'),
  'an object that prints as a header': { toString: () => TRACEPARENT },
  date: new Date(0),
  'a revoked proxy': revoked.proxy,
  'a throwing getter': throwing('bytes'),
  'a circular array': circular,
  'numbers that are not bytes': [1000, 2000],
  '10 MB of text': 'secret'.padEnd(TEN_MB),
  '10 MB of bytes': Buffer.alloc(TEN_MB),
  '10,000 repeats': Array(10_000).fill('secret'),
});

const ADAPTERS = [
  ['amqplib', amqplib, (headers) => ({ properties: { headers } })],
  ['kafkajs', kafkajs, (headers) => ({ headers })],
  ['lambda', lambda, (headers) => ({ basicProperties: { headers } })],
  ['sqs', sqs, (headers) => ({ MessageAttributes: headers }), (value) => ({ BinaryValue: value })],
];

describe.each(ADAPTERS.map(([name, ...rest]) => [name, rest]))(
  '%s',
  (_, [adapter, messageOf, wrap = (value) => value]) => {
    describe.each(['traceparent', 'tracestate', 'baggage'])('%s', (field) => {
      test.each(VALUES.map(([name], index) => [name, index]))(
        'of %s gives an event, and the handler runs',
        (_, index) => {
          const { events, options } = listen();
          const headers = { traceparent: wrap(TRACEPARENT), [field]: wrap(VALUES[index][1]) };
          const context = adapter.withMessage(messageOf(headers), current, options);

          expect(context.traceId === TRACE_ID).toBe(field !== 'traceparent');
          expect([context.traceState.size, context.baggage.size]).toEqual([0, 0]);
          expect(new Set(events.map((event) => event.field))).toEqual(new Set([field]));
          expect(events.length).toBeLessThanOrEqual(2);
          expect(JSON.stringify(events)).not.toContain('secret');
        },
      );
    });

    test('a tracestate that throws spares the traceparent', () => {
      const { kinds, options } = listen();
      const message = messageOf(throwing('tracestate', { traceparent: wrap(TRACEPARENT) }));
      expect(adapter.extract(message, options).traceparent).toBe(TRACEPARENT);
      expect(kinds()).toEqual(['error tracestate']);
    });

    test('a message that throws still gets its handler, in a trace of its own', () => {
      const { kinds, options } = listen();
      const message = new Proxy({}, { get: fail, has: fail });
      const context = run(contextOf(), () => adapter.withMessage(message, current, options));
      expect(context.traceId).not.toBe(TRACE_ID);
      expect(kinds()).toEqual(['error message']);
    });

    test('a traceparent in a prototype is not read', () => {
      const headers = Object.create({ traceparent: wrap(TRACEPARENT) });
      expect(adapter.extract(messageOf(headers))).toBeUndefined();
    });
  },
);

test('of 10,000 repeats the last valid one stands, with an event', () => {
  const { events, options } = listen();
  const traceparent = [TRACEPARENT, ...Array(9_999).fill('junk')];
  expect(extract({ traceparent }, options).traceparent).toBe(TRACEPARENT);
  expect(events[0]).toMatchObject({ type: 'invalid', reason: 'repeated 10000 times' });
});

test('32 KiB is read, and a byte more is refused', () => {
  const { events, options } = listen();
  expect(extract({ traceparent: TRACEPARENT.padEnd(32_768) }, options)).toBeDefined();
  expect(extract({ traceparent: TRACEPARENT.padEnd(32_769) }, options)).toBeUndefined();
  expect(events).toMatchObject([{ reason: expect.stringMatching(/32769.*32768/) }]);
});

test.each([' ', ',', ';', '=', 'a', '%', '\t '])(
  'the parsers get through a million of %j',
  (unit) => {
    const filler = unit.repeat(1_000_000);
    for (const text of [`${filler}\0`, `a=${filler}\0`, `a${filler}\0`, `a=1;${filler}\0`]) {
      expect(TraceContext.parse(text)).toBeUndefined();
      expect(TraceState.parse(text).size).toBe(0);
      expect(Baggage.parse(text).get('\0')).toBeUndefined();
    }
  },
);

test('a __proto__ header is copied as a header', () => {
  const headers = JSON.parse('{"__proto__":{"polluted":true},"after":1}');
  for (const copy of [
    amqplib.inject(contextOf(), { headers }),
    kafkajs.inject(contextOf(), { headers }),
  ]) {
    expect(Object.keys(copy.headers)).toEqual(['__proto__', 'after', 'traceparent']);
    expect(copy.headers.polluted).toBeUndefined();
  }
});

test.each([
  ['a throwing getter', throwing('x')],
  ['a circular value', { circular }],
  ['text in place of a table', 'text'],
])('headers with %s are left to the client, with an event', (_, headers) => {
  const { kinds, options } = listen();
  const given = { headers };
  expect(amqplib.inject(contextOf(), given, options)).toBe(given);
  expect(kinds()).toEqual(['error message']);
});
