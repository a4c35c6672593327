// What the headers of other tracers hold beside their ids, and what a send does with it.
import { describe, expect, test } from '@jest/globals';
import { extract, inject, run, TraceContext } from 'trace-carrier';
import * as bullmq from 'trace-carrier/bullmq';
import { withMessage, wrapProducer } from 'trace-carrier/kafkajs';

const HIGH = '0af7651916cd43dd';
const LOW = 'f448eb211c80319c';
const T = HIGH + LOW;
const ROOT = `Root=1-${T.slice(0, 8)}-${T.slice(8)}`;
const OLD = '11'.repeat(8);
const NEW = '22'.repeat(8);
const decimal = (hex) => BigInt(`0x${hex}`).toString();
const contextOf = (flags = '01', state = '', traceId = T) =>
  TraceContext.parse(`00-${traceId}-${NEW}-${flags}`, state);

const datadog = (span, priority = '2') => ({
  'x-datadog-trace-id': decimal(LOW),
  'x-datadog-parent-id': decimal(span),
  'x-datadog-sampling-priority': priority,
  'x-datadog-tags': `_dd.p.tid=${HIGH},_dd.p.dm=-4,_dd.p.usr.id=YQ==`,
  'x-datadog-origin': 'synthetics',
});

function othersAfter(context, headers, options) {
  const { traceparent, tracestate, ...others } = inject(context, { ...headers }, options);
  expect([traceparent, tracestate ?? '']).toEqual([context.traceparent, `${context.traceState}`]);
  return others;
}

function sent(headers, options) {
  const producer = wrapProducer({ send: ({ messages }) => messages[0].headers }, options);
  return producer.send({ topic: 'orders', messages: [{ value: 'a', headers }] });
}

test.each([
  ['Datadog', datadog],
  ['B3', (span) => ({ b3: `${T}-${span}-d` })],
  ['X-B3', (span) => ({ 'X-B3-TraceId': T, 'X-B3-SpanId': span, 'X-B3-Flags': '1' })],
  ['Jaeger', (span) => ({ 'uber-trace-id': `${T}:${span}:0:0b` })],
  ['X-Ray', (span) => ({ 'X-Amzn-Trace-Id': `${ROOT};Parent=${span};Sampled=1;Lineage=1:ab:0` })],
  [
    'an alias',
    (span) => ({ googclient_traceparent: `00-${T}-${span}-01`, googclient_tracestate: 'a=1' }),
  ],
])('only the ids of %s change in a forward', (_, headersAt) => {
  expect(othersAfter(contextOf(), headersAt(OLD))).toEqual(headersAt(NEW));

  const headers = headersAt(OLD);
  const forwarded = withMessage({ headers }, () => sent(headers), { mode: 'participate' });
  const { spanId } = extract(forwarded);
  expect(forwarded).toMatchObject(headersAt(spanId));
  expect(spanId).not.toBe(OLD);
});

test("a user's choice to drop a trace goes on too", () => {
  expect(othersAfter(contextOf('00'), datadog(OLD, '-1'))).toEqual(datadog(NEW, '-1'));
});

test.each([
  [datadog(OLD), { 'x-datadog-tags': `_dd.p.tid=${HIGH},_dd.p.usr.id=YQ==` }],
  [datadog(OLD), { 'x-datadog-sampling-priority': '0' }],
  [{ b3: `${T}-${OLD}-d` }, { b3: `${T}-${NEW}-0` }],
  [{ 'uber-trace-id': `${T}:${OLD}:0:b` }, { 'uber-trace-id': `${T}:${NEW}:0:08` }],
])('a new decision overrules %j', (headers, expected) => {
  expect(othersAfter(contextOf('00'), headers)).toMatchObject(expected);
});

test('nothing of one trace goes on to another', () => {
  const other = contextOf('01', '', '0'.repeat(16) + OLD);
  expect(othersAfter(other, datadog(OLD), { writeFormats: ['datadog'] })).toEqual({
    'x-datadog-trace-id': decimal(OLD),
    'x-datadog-parent-id': decimal(NEW),
    'x-datadog-sampling-priority': '1',
  });
});

test('a line end in a header that is rewritten does not go on', () => {
  const headers = { ...datadog(OLD), 'x-datadog-origin': 'a\r\nb: c' };
  expect(othersAfter(contextOf(), headers)).not.toHaveProperty(['x-datadog-origin']);
});

test.each([
  ['01', 'dd=s:2;o:rum;p:00;t.dm:-4;t.usr.id:YQ~~', '2', 'rum', '_dd.p.dm=-4,_dd.p.usr.id=YQ==,'],
  ['00', 'a=1,dd=s:-1', '-1', undefined, ''],
  ['00', 'dd=s:2;t.dm:-4', '0', undefined, ''],
  ['01', `dd=s:x;t.tid:${OLD}`, '1', undefined, ''],
])("flags %s and %s give Datadog's headers their state", (flags, state, priority, origin, tags) => {
  expect(othersAfter(contextOf(flags, state), {}, { writeFormats: ['datadog'] })).toEqual({
    ...datadog(NEW, priority),
    'x-datadog-origin': origin,
    'x-datadog-tags': `${tags}_dd.p.tid=${HIGH}`,
  });
});

describe('packed headers', () => {
  const packedAt = (span) => ({
    ...datadog(span),
    traceparent: `00-${T}-${span}-01`,
    tracestate: 'dd=s:2',
    baggage: 'user=7',
    'dd-pathway-ctx-base64': 'Zürich',
  });
  const rewritten = (packed, baggage) =>
    inject(contextOf().withBaggage(baggage), { _datadog: JSON.stringify(packed) })._datadog;
  const { baggage } = extract({ _datadog: JSON.stringify(packedAt(OLD)) });

  test('keep all but their ids, in ASCII', () => {
    const json = rewritten(packedAt(OLD), baggage);
    expect(JSON.parse(json)).toEqual(packedAt(NEW));
    expect(json).toMatch(/^[ -~]+$/);
  });

  test('lose baggage that does not go out, and the stale ids of other formats', () => {
    const json = rewritten({ ...packedAt(OLD), b3: `${T}-${OLD}` }, baggage.unset('user'));
    expect(JSON.parse(json)).toEqual({ ...packedAt(NEW), baggage: undefined });
  });
});

describe("a caller's baggage header that is not encoded", () => {
  const headers = { baggage: `city=${'ü'.repeat(100)}` };
  const context = extract({ traceparent: contextOf().traceparent, baggage: 'user=7' });

  test('is merged in its encoded form', () => {
    const { baggage } = run(context, () => sent(headers));
    expect(baggage).toBe(`city=${'%C3%BC'.repeat(100)},user=7`);
  });

  test.each([{}, { baggage: ['city'] }])('never grows past a cap, with %j', (options) => {
    const events = [];
    const capped = { ...options, maxMessageBytes: 500, onEvent: (event) => events.push(event) };
    expect(run(context, () => sent(headers, capped))).toEqual({ traceparent: context.traceparent });
    expect(events).toMatchObject([{ type: 'dropped', field: 'baggage' }]);
  });

  test('is known as a copy of what the handler refused', () => {
    const forwarded = withMessage({ headers }, () => sent(headers), { mode: 'restart' });
    expect(forwarded).not.toHaveProperty('baggage');
  });
});

test('a header that has no room in its new form goes on as it was', () => {
  const headers = { 'uber-trace-id': 'abc:def:0:1' };
  const events = [];
  const capped = { maxMessageBytes: 130, onEvent: (event) => events.push(event) };
  const forward = () => sent(headers, capped);
  expect(withMessage({ headers }, forward, { mode: 'participate' })).toEqual(headers);
  expect(events[0].reason).toMatch(/sent as it was given$/);
});

test('packed headers that arrive parsed are purged after a restart', () => {
  const opts = { telemetry: { metadata: JSON.stringify({ _datadog: datadog(OLD) }) } };
  const queue = bullmq.wrapQueue({ add: (_name, _data, options) => options, addBulk() {} });
  const forward = () => queue.add('next', {}, opts);
  const { metadata } = bullmq.withMessage({ opts }, forward, { mode: 'restart' }).telemetry;
  expect(Object.keys(JSON.parse(metadata))).toEqual(['traceparent']);
  expect(metadata).not.toContain(LOW);
});
