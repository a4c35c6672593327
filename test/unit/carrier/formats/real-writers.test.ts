// Headers as other tracers and servers really write them. Each row names software that writes or
// accepts its input.
import { describe, expect, test } from '@jest/globals';
import { Baggage, current, extract, inject, TraceContext } from 'trace-carrier';
import { withMessage } from 'trace-carrier/kafkajs';
import { listen } from '../../../support/values.js';

const HIGH = '0af7651916cd43dd';
const LOW = 'f448eb211c80319c';
const T = HIGH + LOW;
const SHORT = '0'.repeat(16) + LOW;
const S = '00ad6b7169203331';
const TRACEPARENT = `00-${T}-${S}-01`;
const ROOT = `1-${T.slice(0, 8)}-${T.slice(8)}`;
const decimal = (hex) => BigInt(`0x${hex}`).toString();
const datadog = (more) => ({
  'x-datadog-trace-id': decimal(LOW),
  'x-datadog-parent-id': decimal(S),
  'x-datadog-sampling-priority': '1',
  ...more,
});
const multi = (more) => ({ 'X-B3-TraceId': T, 'X-B3-SpanId': S, 'X-B3-Sampled': '1', ...more });
const ANY = expect.stringMatching(/^[\da-f]{16}$/);

test.each([
  ['zipkin-go: uppercase', { b3: `${T}-${S}-1`.toUpperCase() }, T, S, true],
  ['Brave: a parent and no decision', { b3: `${T}-${S}-${LOW}` }, T, S, undefined],
  ['Brave: no leading zeros', multi({ 'X-B3-TraceId': T.slice(1) }), T, S, true],
  ['zipkin-go: a short span id', multi({ 'X-B3-SpanId': S.slice(2) }), T, S, true],
  ['Brave: a word in any case', multi({ 'X-B3-Sampled': 'False' }), T, S, false],
  ['zipkin-go: an empty decision', multi({ 'X-B3-Sampled': '' }), T, S, undefined],
  ['OpenTelemetry: any B3 parent', multi({ 'X-B3-ParentSpanId': '0' }), T, S, true],
  ['Synthetics: parent 0', datadog({ 'x-datadog-parent-id': '0' }), SHORT, ANY, true],
  ['dd-trace-py: no parent', datadog({ 'x-datadog-parent-id': undefined }), SHORT, ANY, true],
  ['dd-trace: a bad tid', datadog({ 'x-datadog-tags': '_dd.p.tid=abc' }), SHORT, S, true],
  [
    'dd-trace-go: a signed id',
    datadog({ 'x-datadog-trace-id': String(BigInt.asIntN(64, BigInt(`0x${LOW}`))) }),
    SHORT,
    S,
    true,
  ],
  ['OpenTelemetry: any Jaeger parent', { 'uber-trace-id': `${T}:${S}::1` }, T, S, true],
  ['jaeger-client-go: decimal flags', { 'uber-trace-id': `${T}:${S}:0:129` }, T, S, true],
  ['sentry-ruby: undecided', { 'sentry-trace': `${T}-${S}-` }, T, S, undefined],
  ['a proxy, for Sentry', { 'sentry-trace': `${T}-${S}-1, ${T}-${LOW}-1` }, T, S, true],
  ['a proxy, for Datadog', datadog({ 'x-datadog-sampling-priority': '0, 0' }), SHORT, S, false],
  ['sentry-java: uppercase', { 'sentry-trace': `${T}-${S}-0`.toUpperCase() }, T, S, false],
  ['sentry-php: no dashes', { 'sentry-trace': `${T}${S}1` }, T, S, true],
  ['sentry-python: a wrapper', { 'sentry-trace': `00-${T}-${S}-00` }, T, S, undefined],
  ['X-Ray for Node: any case', { 'X-Amzn-Trace-Id': `root=${ROOT};parent=${S}` }, T, S, undefined],
  ['X-Ray for Node: empty', { 'X-Amzn-Trace-Id': `Root=${ROOT};Parent=;Sampled=1` }, T, ANY, true],
  [
    'OpenTelemetry for Java: a short time',
    { 'X-Amzn-Trace-Id': `Root=${ROOT.replace('-0', '-')};Parent=${S};Sampled=0` },
    T,
    S,
    false,
  ],
])('reads what is written or accepted by %s', (_, headers, traceId, spanId, decision) => {
  const { events, options } = listen();
  for (const sampleRate of [0, 1]) {
    const sampled = decision ?? sampleRate === 1;
    const context = extract(headers, { ...options, sampleRate });
    expect([context?.traceId, context?.spanId, context?.sampled]).toEqual([
      traceId,
      spanId,
      sampled,
    ]);
  }
  expect(events).toEqual([]);
});

describe('a decision with no ids', () => {
  const handled = (headers, options) => withMessage({ headers }, current, options);

  test.each([
    [{ b3: '0' }, false],
    [{ b3: '1' }, true],
    [{ b3: 'd' }, true],
    [{ 'X-B3-Sampled': '0' }, false],
    [{ 'X-B3-Flags': '1' }, true],
    [{ 'sentry-trace': '0' }, false],
    [{ 'X-Amzn-Trace-Id': 'Sampled=0' }, false],
  ])('%j decides for the new trace', (headers, sampled) => {
    const { events, options } = listen();
    expect(extract(headers, options)).toBeUndefined();
    expect(handled(headers, { ...options, sampleRate: sampled ? 0 : 1 }).sampled).toBe(sampled);
    expect(events).toEqual([]);
  });

  test('gives way to ids in another format', () => {
    expect(handled({ b3: '0', 'sentry-trace': `${T}-${S}-1` }).traceparent).toBe(TRACEPARENT);
  });

  test('is not trusted after a restart', () => {
    expect(handled({ b3: '1' }, { mode: 'restart', sampleRate: 0 }).sampled).toBe(false);
  });
});

describe('baggage that is not encoded', () => {
  test('is read, and written percent-encoded', () => {
    const { events, options } = listen();
    const baggage = 'shop=Blue Door , city=Zürich;size=a b,note="😀"';
    const context = extract({ traceparent: TRACEPARENT, baggage: Buffer.from(baggage) }, options);
    expect([...context.baggage]).toEqual([
      ['shop', 'Blue Door'],
      ['city', 'Zürich'],
      ['note', '"😀"'],
    ]);
    expect(inject(context, {}).baggage).toBe(
      'shop=Blue%20Door,city=Z%C3%BCrich;size=a%20b,note=%22%F0%9F%98%80%22',
    );
    expect(events).toEqual([]);
  });

  test.each(['\0', '\t', '\r\n', '\x7f', '\x85'])('is refused with %j in it', (control) => {
    const { events, options } = listen();
    const context = extract(
      { traceparent: TRACEPARENT, baggage: `a=b ${control}c,d=e f` },
      options,
    );
    expect(String(context.baggage)).toBe('d=e%20f');
    expect(events).toMatchObject([{ type: 'invalid', field: 'baggage' }]);
  });

  test('is still refused by Baggage.parse', () => {
    expect(Baggage.parse('shop=Blue Door').size).toBe(0);
  });
});

describe('headers in base64', () => {
  const PLAIN = { traceparent: TRACEPARENT, tracestate: 'a=1', baggage: 'user=7,ok=1' };
  const mirrored = (headers) =>
    Object.fromEntries(
      Object.entries(headers).map(([name, value]) => [
        name,
        Buffer.from(Buffer.from(value).toString('base64')),
      ]),
    );

  test.each([
    ['one mirror', mirrored(PLAIN)],
    ['two mirrors', mirrored(mirrored(PLAIN))],
  ])('are read whole after %s', (_, headers) => {
    const { events, options } = listen();
    expect(inject(extract(headers, options), {})).toEqual(PLAIN);
    expect(events).toEqual([]);
  });

  test('are not decoded beside a plain traceparent', () => {
    const context = extract({ traceparent: TRACEPARENT, baggage: 'YT0xMg==' });
    expect(String(context.baggage)).toBe('YT0xMg==');
  });

  test('are invalid if the traceparent does not decode to a valid one', () => {
    const { events, options } = listen();
    expect(extract(mirrored({ traceparent: `00-${T}-${S}-zz` }), options)).toBeUndefined();
    expect(events).toMatchObject([{ type: 'invalid', field: 'traceparent' }]);
  });

  test('are still refused by TraceContext.parse', () => {
    expect(TraceContext.parse(String(mirrored(PLAIN).traceparent))).toBeUndefined();
  });
});

describe('baggage comes from where the context came from', () => {
  const baggageWith = (further) =>
    String(extract({ baggage: 'junk=1' }, { headersFrom: () => further }).baggage);

  test.each([
    ['a traceparent', { traceparent: TRACEPARENT, baggage: 'good=1' }],
    ['another format', { b3: `${T}-${S}-1`, baggage: 'good=1' }],
    ['packed headers', { _datadog: { traceparent: TRACEPARENT, baggage: 'good=1' } }],
  ])('for %s', (_, further) => {
    expect(baggageWith(further)).toBe('good=1');
  });

  test('unless there is none there', () => {
    expect(baggageWith({ traceparent: TRACEPARENT })).toBe('junk=1');
  });
});
