// Every form of a header, on every adapter that can receive it.
import { describe, expect, test } from '@jest/globals';
import { headers as natsHeaders } from '@nats-io/transport-node';
import * as core from 'trace-carrier';
import * as amqplib from 'trace-carrier/amqplib';
import * as kafkajs from 'trace-carrier/kafkajs';
import * as lambda from 'trace-carrier/lambda';
import * as nats from 'trace-carrier/nats';
import * as sns from 'trace-carrier/sns';
import * as sqs from 'trace-carrier/sqs';
import { listen, OTHER_TRACEPARENT, SPAN_ID, TRACE_ID, TRACEPARENT } from '../../support/values.js';

const mapValues = (headers, fn) =>
  Object.fromEntries(Object.entries(headers).map(([name, value]) => [name, fn(value)]));
const attributes = (headers) =>
  mapValues(headers, (value) =>
    typeof value === 'string' ? { StringValue: value } : { BinaryValue: value },
  );

const READERS = {
  'a plain object': (headers, options) => core.extract(headers, options),
  'a Map': (headers, options) => core.extract(new Map(Object.entries(headers)), options),
  amqplib: (headers, options) => amqplib.extract({ properties: { headers } }, options),
  kafkajs: (headers, options) => kafkajs.extract({ value: null, headers }, options),
  sqs: (headers, options) => sqs.extract({ MessageAttributes: attributes(headers) }, options),
  sns: (headers, options) =>
    sns.extract(
      { MessageAttributes: mapValues(headers, (Value) => ({ Type: 'String', Value })) },
      options,
    ),
  lambda: (headers, options) => lambda.extract({ basicProperties: { headers } }, options),
};

const bytes = (text) => Buffer.from(text);
const elastic = (hex) => Buffer.from(hex, 'hex');
const BINARY = `0000${TRACE_ID}01${SPAN_ID}0201`;

const ENCODINGS = {
  'a string': (text) => text,
  'a Buffer': bytes,
  'part of a Uint8Array': (text) => new Uint8Array(bytes(`xx${text}x`)).subarray(2, -1),
  'an array of numbers': (text) => [...bytes(text)],
  'signed numbers after a byte-order mark': (text) => [...new Int8Array(bytes(`\uFEFF${text}`))],
  '{ bytes }': (text) => ({ bytes: [...bytes(text)] }),
  'a Buffer that went through JSON': (text) => JSON.parse(JSON.stringify(bytes(text))),
  'one repeat': (text) => [bytes(text)],
  'padded text': (text) => `\uFEFF ${text}\r\n`,
  'a JSON string': (text) => bytes(JSON.stringify(text)),
  'a JSON string with escapes': (text) => ` ${JSON.stringify(text).replaceAll('=', '\\u003d')}\n`,
};

/** Name, headers, and the tracestate that goes with TRACEPARENT. */
const READABLE = [
  ['other letter case', { TraceParent: TRACEPARENT, TRACESTATE: 'a=1 , b=2' }, 'a=1,b=2'],
  ['lowercase first', { Traceparent: OTHER_TRACEPARENT, traceparent: TRACEPARENT }, ''],
  ['a null header beside it', { region: null, traceparent: TRACEPARENT }, ''],
  [
    'appended by a retry',
    {
      traceparent: [bytes(OTHER_TRACEPARENT), bytes(TRACEPARENT)],
      tracestate: [bytes('old=1'), bytes('new=1')],
    },
    'new=1',
  ],
  [
    'tracestate over several headers',
    { traceparent: TRACEPARENT, tracestate: ['a=1', '', bytes('b=2')] },
    'a=1,b=2',
  ],
  ['an empty tracestate', { traceparent: TRACEPARENT, tracestate: ' , ' }, ''],
  ['Structured Field syntax', { traceparent: TRACEPARENT, tracestate: 'a=?1;q' }, 'a=?1;q'],
  ['Diagnostic-Id, which has no twin', { 'Diagnostic-Id': TRACEPARENT, tracestate: 'a=1' }, ''],
  ['MT-Activity-Id in lowercase', { 'mt-activity-id': TRACEPARENT }, ''],
  ['elastic-apm-traceparent', { 'elastic-apm-traceparent': TRACEPARENT }, ''],
  ["Elastic's bytes", { elasticapmtraceparent: elastic(BINARY) }, ''],
  ["Elastic's bytes, padded", { elasticapmtraceparent: elastic(`${BINARY}0000`) }, ''],
  ["Elastic's binary name holding text", { elasticapmtraceparent: bytes(TRACEPARENT) }, ''],
  ...['googclient_', 'ce_', 'ce-', 'cloudEvents_', 'cloudEvents:'].map((prefix) => [
    `${prefix}traceparent with its twin`,
    { [`${prefix}traceparent`]: TRACEPARENT, [`${prefix}tracestate`]: 'a=1', tracestate: 'b=2' },
    'a=1',
  ]),
  [
    'the transport before CloudEvents',
    { ce_traceparent: OTHER_TRACEPARENT, ce_tracestate: 'b=1', traceparent: TRACEPARENT },
    '',
  ],
];

/** Name, headers, whether there is a context all the same, the event's field and its reason. */
const FAULTY = [
  ['a number', { traceparent: 7 }, false, 'traceparent', /number/],
  ['uppercase hex', { traceparent: TRACEPARENT.toUpperCase() }, false, 'traceparent', /trace id/],
  [
    'a zero parent',
    { traceparent: TRACEPARENT.replace(SPAN_ID, '0'.repeat(16)) },
    false,
    'traceparent',
    /parent id/,
  ],
  ['two pairs of quotes', { traceparent: `""${TRACEPARENT}""` }, false, 'traceparent', /version/],
  ['an older .NET id', { 'Diagnostic-Id': '|a1a1a1a1.1.' }, false, 'Diagnostic-Id', /version/],
  [
    'a wrong field number',
    { elasticapmtraceparent: elastic(BINARY.replace('0201', '0301')) },
    false,
    'elasticapmtraceparent',
    /version/,
  ],
  ['a bad last repeat', { traceparent: [TRACEPARENT, 'junk'] }, true, 'traceparent', /version/],
  [
    'a bad traceparent beside an alias',
    { traceparent: '', 'Diagnostic-Id': TRACEPARENT },
    true,
    'traceparent',
    /version/,
  ],
  [
    'a bad tracestate',
    { traceparent: TRACEPARENT, tracestate: 'a=1,flag' },
    true,
    'tracestate',
    /member 2/,
  ],
  [
    '33 members',
    { traceparent: TRACEPARENT, tracestate: 'a=1,'.repeat(33) },
    true,
    'tracestate',
    /32 members/,
  ],
  [
    'quotes on the tracestate alone',
    { traceparent: TRACEPARENT, tracestate: '"a=1"' },
    true,
    'tracestate',
    /member 1/,
  ],
  [
    'a bad baggage member',
    { traceparent: TRACEPARENT, baggage: 'a=1,flag' },
    true,
    'baggage',
    /invalid members: 1/,
  ],
];

describe.each(Object.entries(READERS))('%s', (_, read) => {
  test.each(Object.entries(ENCODINGS))('reads %s', (_, encode) => {
    const { events, options } = listen();
    const fields = { traceparent: TRACEPARENT, tracestate: 'a=1', baggage: 'b=2' };
    expect(core.inject(read(mapValues(fields, encode), options), {})).toEqual(fields);
    expect(events).toEqual([]);
  });

  test.each(READABLE)('reads %s', (_, headers, tracestate) => {
    const { events, options } = listen();
    const context = read(headers, options);
    expect([context.traceparent, context.traceState.serialize()]).toEqual([
      TRACEPARENT,
      tracestate,
    ]);
    expect(events).toEqual([]);
  });

  test.each(FAULTY)('reports %s', (_, headers, survives, field, reason) => {
    const { events, options } = listen();
    const context = read(headers, options);
    expect(context?.traceparent).toBe(survives ? TRACEPARENT : undefined);
    expect(context?.traceState.size ?? 0).toBe(0);
    expect(events).toMatchObject([
      { type: 'invalid', field, reason: expect.stringMatching(reason) },
    ]);
  });

  test('does not read a tracestate alone', () => {
    expect(read({ tracestate: 'a=1' })).toBeUndefined();
  });

  test('reads the aliases that it is given, and no others', () => {
    const options = { aliases: ['X-Traceparent'] };
    const context = read({ 'x-traceparent': TRACEPARENT, 'x-tracestate': 'a=1' }, options);
    expect(context.traceState.serialize()).toBe('a=1');
    expect(read({ 'Diagnostic-Id': TRACEPARENT }, options)).toBeUndefined();
  });
});

test('NATS headers are read in any case, repeated and under an alias', () => {
  const read = (...entries) => {
    const headers = natsHeaders();
    for (const [name, value] of entries) headers.append(name, value);
    return nats.extract({ headers })?.traceparent;
  };
  expect(read(['Traceparent', OTHER_TRACEPARENT], ['Traceparent', TRACEPARENT])).toBe(TRACEPARENT);
  expect(read(['traceparent', TRACEPARENT], ['TRACEPARENT', OTHER_TRACEPARENT])).toBe(TRACEPARENT);
  expect(read(['ce-traceparent', TRACEPARENT])).toBe(TRACEPARENT);
  expect(read()).toBeUndefined();
});

test('a message without headers has no context, and gives no event', () => {
  const { events, options } = listen();
  const contexts = [
    core.extract(undefined, options),
    amqplib.extract({ properties: {} }, options),
    amqplib.extract(false, options),
    kafkajs.extract({ value: null }, options),
    sqs.extract({ Body: 'x' }, options),
    nats.extract({ subject: 'a' }, options),
  ];
  expect([...contexts.filter(Boolean), ...events]).toEqual([]);
});

test("a getter made from an adapter's is the one that is asked", () => {
  const getter = { ...kafkajs.getter, get: (headers, name) => headers.inner[name] };
  const headers = { traceparent: OTHER_TRACEPARENT, inner: { traceparent: TRACEPARENT } };
  expect(core.extract(headers, { getter }).traceparent).toBe(TRACEPARENT);
});

test('a getter that matches one spelling still finds an alias', () => {
  const getter = { get: (headers, name) => headers[name] };
  expect(core.extract({ 'Diagnostic-Id': TRACEPARENT }, { getter }).traceparent).toBe(TRACEPARENT);
});
