import { describe, expect, test } from '@jest/globals';
import { Baggage, FLAG_RANDOM, FLAG_SAMPLED, TraceContext, TraceState } from 'trace-carrier';
import { contextOf, SPAN_ID, TRACE_ID, TRACEPARENT } from '../../support/values.js';

const withFlags = (flags, version = '00') => `${version}-${TRACE_ID}-${SPAN_ID}-${flags}`;

describe('parse', () => {
  test('gives the four own properties of a SpanContext', () => {
    const context = TraceContext.parse(TRACEPARENT, 'a=1');
    expect(Object.keys(context)).toEqual(['traceId', 'spanId', 'traceFlags', 'traceState']);
    expect(context).toMatchObject({ traceId: TRACE_ID, spanId: SPAN_ID, traceFlags: 1 });
    expect(context.traceState.get('a')).toBe('1');
  });

  test.each([
    ['00', 0, false, false],
    ['01', 1, true, false],
    ['02', 2, false, true],
    ['0a', 10, false, true],
    ['10', 16, false, false],
    ['ff', 255, true, true],
  ])('reads the flags %s as hex and keeps them', (flags, traceFlags, sampled, random) => {
    const context = TraceContext.parse(withFlags(flags));
    expect([context.traceFlags, context.sampled, context.random]).toEqual([
      traceFlags,
      sampled,
      random,
    ]);
    expect(context.traceparent).toBe(withFlags(flags));
  });

  test.each([
    ['version ff', withFlags('01', 'ff')],
    ['uppercase hex', TRACEPARENT.toUpperCase()],
    ['an id that is not hex', TRACEPARENT.replace('a1', 'g1')],
    ['a zero trace id', TRACEPARENT.replace(TRACE_ID, '0'.repeat(32))],
    ['a zero parent id', TRACEPARENT.replace(SPAN_ID, '0'.repeat(16))],
    ['more after version 00', `${TRACEPARENT}-x`],
    ['more without a dash', `${withFlags('01', 'cc')}x`],
    ['a line end', `${TRACEPARENT}\n`],
    ['padding', ` ${TRACEPARENT}`],
    ['nothing', ''],
    ['no string', undefined],
    ['an array that prints like one', [TRACEPARENT]],
  ])('refuses %s', (_, text) => {
    expect(TraceContext.parse(text)).toBeUndefined();
  });

  test('passes on a higher version as it came', () => {
    const future = `${withFlags('09', 'cc')}-what-comes-next`;
    expect(TraceContext.parse(future)).toMatchObject({ traceId: TRACE_ID, traceparent: future });
  });

  test.each(['\r\nx: y', 'é', '\0', 'x '])('leaves off an unknown part that holds %j', (unsafe) => {
    const known = withFlags('01', 'cc');
    expect(TraceContext.parse(`${known}-${unsafe}`).traceparent).toBe(known);
  });

  test('lets an invalid tracestate spare the traceparent', () => {
    expect(TraceContext.parse(TRACEPARENT, 'a=1,flag').traceState.size).toBe(0);
  });
});

describe('create', () => {
  test('is sampled and random unless told otherwise', () => {
    expect(TraceContext.create().traceFlags).toBe(FLAG_SAMPLED | FLAG_RANDOM);
    expect(TraceContext.create({ sampled: false }).traceparent).toMatch(
      /^00-[\da-f]{32}-[\da-f]{16}-02$/,
    );
  });

  test('gives valid, distinct ids across many refills of the pool', () => {
    const contexts = Array.from({ length: 5000 }, () => TraceContext.create());
    expect(contexts.filter(({ traceparent }) => !TraceContext.parse(traceparent))).toEqual([]);
    expect(new Set(contexts.flatMap(({ traceId, spanId }) => [traceId, spanId])).size).toBe(10_000);
  });
});

describe('child', () => {
  test('has a new span id, version 00 and no unknown flags', () => {
    const child = contextOf(`${withFlags('ff', 'cc')}-more`, 'a=1', 'b=2').child();
    expect(child.spanId).not.toBe(SPAN_ID);
    expect(child.traceparent).toBe(`00-${TRACE_ID}-${child.spanId}-03`);
    expect([child.traceState.serialize(), child.baggage.serialize()]).toEqual(['a=1', 'b=2']);
  });

  test('applies changes to itself alone', () => {
    const parent = contextOf(TRACEPARENT, 'a=1');
    const child = parent.child({ sampled: false, traceState: TraceState.parse('b=2') });
    expect([child.traceFlags, child.traceState.serialize()]).toEqual([0, 'b=2']);
    expect([parent.traceFlags, parent.traceState.serialize()]).toEqual([1, 'a=1']);
  });
});

test('withBaggage keeps the position', () => {
  const context = contextOf(withFlags('0a', 'cc')).withBaggage(Baggage.parse('a=1'));
  expect([context.traceparent, context.baggage.get('a')]).toEqual([withFlags('0a', 'cc'), '1']);
});

test('a context cannot be changed', () => {
  const context = contextOf();
  expect(() => (context.traceId = 'x')).toThrow(TypeError);
  expect(() => (context.traceparent = 'x')).toThrow(TypeError);
});

test.each([
  [() => TraceContext.create({ sampled: 'no' }), 'sampled must be a boolean'],
  [() => contextOf().child({ traceState: 'a=1' }), 'traceState must be a TraceState'],
  [() => contextOf().withBaggage({ a: 1 }), 'baggage must be a Baggage'],
])('a mistake is named: %s', (mistake, message) => {
  expect(mistake).toThrow(message);
});

test.each([
  [undefined, '03'],
  [{ random: undefined }, '03'],
  [{ random: false }, '01'],
  [{ random: false, sampled: false }, '00'],
  [{ sampled: false }, '02'],
])('create(%j) has the flags %s, and so has its child', (options, flags) => {
  const context = TraceContext.create(options);
  expect(context.traceparent).toBe(`00-${context.traceId}-${context.spanId}-${flags}`);
  expect(context.traceFlags).toBe(Number(flags));
  expect(context.child().traceparent.slice(-2)).toBe(flags);
});

test('create takes baggage, which a child keeps', () => {
  const baggage = Baggage.parse('user=7');
  expect(TraceContext.create({ baggage }).child().baggage).toBe(baggage);
  expect(TraceContext.create().baggage.size).toBe(0);
});

test.each([
  [{ random: 'no' }, 'random must be a boolean'],
  [{ baggage: 'user=7' }, 'baggage must be a Baggage'],
])('create(%j) names the mistake', (options, message) => {
  expect(() => TraceContext.create(options)).toThrow(message);
});
