// Each format against its specification, as named cases.
import { describe, expect, test } from '@jest/globals';
import { extract } from 'trace-carrier';
import { listen, OTHER_TRACEPARENT, TRACEPARENT } from '../../../support/values.js';

const HIGH = '0af7651916cd43dd';
const LOW = '8448eb211c80319c';
const TRACE = HIGH + LOW;
const SHORT_TRACE = '0'.repeat(16) + LOW;
const SPAN = '00f067aa0ba902b7';
const PARENT = 'b7ad6b7169203331';
const ROOT = `Root=1-${TRACE.slice(0, 8)}-${TRACE.slice(8)}`;

const b3 = (header) => ({ b3: header });
const multi = (more) => ({ 'X-B3-TraceId': TRACE, 'X-B3-SpanId': SPAN, ...more });
const jaeger = (header) => ({ 'uber-trace-id': header });
const sentry = (header) => ({ 'sentry-trace': header });
const xray = (header) => ({ 'X-Amzn-Trace-Id': header });
const datadog = (more) => ({
  'x-datadog-trace-id': '9532127138774266268',
  'x-datadog-parent-id': '67667974448284343',
  'x-datadog-sampling-priority': '1',
  'x-datadog-tags': `_dd.p.dm=-0,_dd.p.tid=${HIGH}`,
  ...more,
});
const packed = (headers) => ({ _datadog: JSON.stringify(headers) });

const UNDECIDED = undefined;

/** Name, headers, the decision, and the trace id if it is not TRACE. */
const VALID = [
  ['b3, sampled', b3(`${TRACE}-${SPAN}-1`), true],
  ['b3, not sampled', b3(`${TRACE}-${SPAN}-0`), false],
  ['b3, debug', b3(`${TRACE}-${SPAN}-d`), true],
  ['b3 with a parent', b3(`${TRACE}-${SPAN}-1-${PARENT}`), true],
  ['b3 with no state', b3(`${TRACE}-${SPAN}`), UNDECIDED],
  ['b3 with 64 bits', b3(`${LOW}-${SPAN}-1`), true, SHORT_TRACE],
  ['X-B3, sampled', multi({ 'X-B3-Sampled': '1', 'X-B3-ParentSpanId': PARENT }), true],
  ['X-B3, not sampled', multi({ 'X-B3-Sampled': '0' }), false],
  ['X-B3 from an old tracer', multi({ 'X-B3-Sampled': 'false' }), false],
  ['X-B3, debug', multi({ 'X-B3-Flags': '1' }), true],
  ['X-B3 with no decision', multi(), UNDECIDED],
  ['b3 before X-B3', multi({ 'X-B3-SpanId': PARENT, ...b3(`${TRACE}-${SPAN}-0`) }), false],
  ['Jaeger, sampled', jaeger(`${TRACE}:${SPAN}:0:1`), true],
  ['Jaeger, not sampled', jaeger(`${TRACE}:${SPAN}:${PARENT}:00`), false],
  ['Jaeger with more flags', jaeger(`${TRACE}:${SPAN}:0:b`), true],
  ['Jaeger without leading zeros', jaeger(`${TRACE.slice(1)}:${SPAN.slice(2)}:0:1`), true],
  ['Jaeger with 64 bits', jaeger(`${LOW}:${SPAN}:0:1`), true, SHORT_TRACE],
  ['Jaeger, URL-encoded', jaeger(`${TRACE}%3A${SPAN}%3A0%3A1`), true],
  ['Sentry, sampled', sentry(`${TRACE}-${SPAN}-1`), true],
  ['Sentry, not sampled', sentry(`${TRACE}-${SPAN}-0`), false],
  ['Sentry, deferred', sentry(`${TRACE}-${SPAN}`), UNDECIDED],
  ['X-Ray, sampled', xray(`${ROOT};Parent=${SPAN};Sampled=1`), true],
  ['X-Ray, not sampled', xray(`Self=1-a;Sampled=0;Parent=${SPAN};${ROOT};`), false],
  ['X-Ray that asks for a decision', xray(`${ROOT};Parent=${SPAN};Sampled=?`), UNDECIDED],
  ['Datadog, kept', datadog(), true],
  ['Datadog, kept by the user', datadog({ 'x-datadog-sampling-priority': '2' }), true],
  ['Datadog, dropped', datadog({ 'x-datadog-sampling-priority': '0' }), false],
  ['Datadog, dropped by the user', datadog({ 'x-datadog-sampling-priority': '-1' }), false],
  ['Datadog with no priority', datadog({ 'x-datadog-sampling-priority': undefined }), UNDECIDED],
  ['Datadog with 64 bits', datadog({ 'x-datadog-tags': undefined }), true, SHORT_TRACE],
  ['_datadog', packed(datadog()), true],
  ['_datadog with a traceparent alone', packed({ traceparent: `00-${TRACE}-${SPAN}-00` }), false],
];

const withoutUndefined = (headers) => Object.entries(headers).filter(([, value]) => value);
const changing = (change) => (headers) =>
  Object.fromEntries(withoutUndefined(headers).map(([name, value]) => change(name, value)));
const inValues = (change) => changing((name, value) => [name, change(value)]);

const FORMS = {
  'as written': (headers) => headers,
  'in lowercase': changing((name, value) => [name.toLowerCase(), value]),
  'in uppercase': changing((name, value) => [name.toUpperCase(), value]),
  'in a Map': (headers) => new Map(withoutUndefined(headers)),
  'as Buffers': inValues((text) => Buffer.from(text)),
  'as signed numbers': inValues((text) => [...new Int8Array(Buffer.from(`\uFEFF${text}`))]),
  'as { bytes }': inValues((text) => ({ bytes: [...Buffer.from(text)] })),
  'as Buffers that went through JSON': inValues((text) => Buffer.from(text).toJSON()),
  'as JSON strings': inValues((text) => JSON.stringify(text)),
  padded: inValues((text) => ` ${text}\r\n`),
  'appended by a retry': inValues((text) => ['older', Buffer.from(text)]),
};

describe.each(Object.entries(FORMS))('headers %s', (_, formOf) => {
  test.each(VALID.map(([name, ...rest]) => [name, rest]))('%s', (_, row) => {
    const [headers, sampled, traceId = TRACE] = row;
    const { events, options } = listen();
    const read = (sampleRate) => extract(formOf(headers), { sampleRate, ...options })?.traceparent;

    const expected = (isSampled) => `00-${traceId}-${SPAN}-${isSampled ? '01' : '00'}`;
    expect([read(0), read(1)]).toEqual([expected(sampled ?? false), expected(sampled ?? true)]);
    expect(events).toEqual([]);
  });
});

const ZEROS = '0'.repeat(16);

test.each([
  ['b3 with 24 digits', b3(`${TRACE.slice(8)}-${SPAN}-1`), /trace id/],
  ['b3 with a zero trace', b3(`${ZEROS}-${SPAN}-1`), /trace id/],
  ['b3 with no span', b3(TRACE), /parent id/],
  ['b3 with an unknown state', b3(`${TRACE}-${SPAN}-2`), /sampling/],
  ['b3 with a short parent', b3(`${TRACE}-${SPAN}-1-abc`), /parent span id/],
  ['b3 with five parts', b3(`${TRACE}-${SPAN}-1-${PARENT}-1`), /parts/],
  ['b3 that is empty', b3(''), /trace id/],
  ['b3 that is a number', b3(7), /number/],
  ['X-B3 with no span', { 'X-B3-TraceId': TRACE }, /parent id/],
  ['X-B3 with an unknown decision', multi({ 'X-B3-Sampled': 'secret' }), /sampling/],
  ['X-B3 with a decision that is no text', multi({ 'X-B3-Sampled': {} }), /object/],
  ['Jaeger with three parts', jaeger(`${TRACE}:${SPAN}:1`), /parts/],
  ['Jaeger with a zero span', jaeger(`${TRACE}:0:0:1`), /parent id/],
  ['Jaeger with 33 digits', jaeger(`1${TRACE}:${SPAN}:0:1`), /trace id/],
  ['Jaeger with no flags', jaeger(`${TRACE}:${SPAN}:0:`), /flags/],
  ['Sentry with 64 bits', sentry(`${LOW}-${SPAN}-1`), /trace id/],
  ['Sentry with an unknown decision', sentry(`${TRACE}-${SPAN}-secret`), /sampling/],
  ['X-Ray of another version', xray(`${ROOT.replace('=1', '=2')};Parent=${SPAN}`), /Root/],
  ['X-Ray with a short parent', xray(`${ROOT};Parent=abc`), /parent id/],
  ['X-Ray with an unknown decision', xray(`${ROOT};Parent=${SPAN};Sampled=secret`), /sampling/],
  ['Datadog in hex', datadog({ 'x-datadog-trace-id': LOW }), /trace id/],
  ['Datadog over 64 bits', datadog({ 'x-datadog-parent-id': `${2n ** 64n}` }), /parent id/],
  ['Datadog with a word', datadog({ 'x-datadog-sampling-priority': 'secret' }), /sampling/],
  ['_datadog that is cut short', { _datadog: '{"secret' }, /JSON/],
  ['_datadog that is a list', { _datadog: '["secret"]' }, /JSON/],
  ['_datadog with a number', packed(datadog({ 'x-datadog-parent-id': 7 })), /not text/],
  ['_datadog with a bad traceparent', packed({ traceparent: 'secret' }), /traceparent/],
])('%s gives an event and no context', (_, headers, reason) => {
  const { events, options } = listen();
  expect(extract(headers, options)).toBeUndefined();
  expect(events).toMatchObject([{ type: 'invalid', reason: expect.stringMatching(reason) }]);
  expect(JSON.stringify(events)).not.toContain('secret');
});

test.each([
  ['a lone b3 state', b3('0')],
  ['a lone X-B3 decision', { 'X-B3-Sampled': '0' }],
  ['_datadog for data streams alone', packed({ 'dd-pathway-ctx-base64': 'AA==' })],
])('%s holds no context, and gives no event', (_, headers) => {
  const { events, options } = listen();
  expect([extract(headers, options), ...events]).toEqual([undefined]);
});

test('an X-Ray root alone gets a span id of its own each time', () => {
  const [first, second] = [extract(xray(ROOT)), extract(xray(ROOT))];
  expect([first.traceId, second.traceId]).toEqual([TRACE, TRACE]);
  expect(first.spanId).not.toBe(second.spanId);
});

test('the W3C headers inside _datadog are read whole, from text or from parsed JSON', () => {
  const fields = { traceparent: `00-${TRACE}-${SPAN}-03`, tracestate: 'dd=s:1', baggage: 'a=1' };
  for (const headers of [packed(datadog(fields)), { _datadog: datadog(fields) }]) {
    const { traceparent, traceState, baggage } = extract(headers);
    expect([traceparent, `${traceState}`, `${baggage}`]).toEqual(Object.values(fields));
  }
});

test('baggage goes with a context of any format', () => {
  const headers = { ...sentry(`${TRACE}-${SPAN}-1`), baggage: 'sentry-release=1' };
  expect(extract(headers).baggage.get('sentry-release')).toBe('1');
});

describe('of several', () => {
  const both = { ...b3(`${TRACE}-${SPAN}-1`), ...sentry(`${TRACE}-${PARENT}-1`) };

  test('a traceparent or an alias stands, and the others are not even looked at', () => {
    const { events, options } = listen();
    expect(extract({ b3: 'junk', traceparent: TRACEPARENT }, options).traceparent).toBe(
      TRACEPARENT,
    );
    const aliased = { ...both, 'Diagnostic-Id': OTHER_TRACEPARENT };
    expect(extract(aliased, options).traceparent).toBe(OTHER_TRACEPARENT);
    expect(events).toEqual([]);
  });

  test('the first in readFormats stands', () => {
    expect(extract(both).spanId).toBe(SPAN);
    expect(extract(both, { readFormats: ['sentry', 'b3'] }).spanId).toBe(PARENT);
    expect(extract(both, { readFormats: [] })).toBeUndefined();
  });

  test('a malformed one gives way to the next, with an event for each', () => {
    const { kinds, options } = listen();
    expect(extract({ ...both, traceparent: 'junk', b3: 'junk' }, options).spanId).toBe(PARENT);
    expect(kinds()).toEqual(['invalid traceparent', 'invalid b3']);
  });
});
