import { describe, expect, test } from '@jest/globals';
import assert from 'node:assert';
import { format, inspect } from 'node:util';
import { Baggage, TraceState } from 'trace-carrier';
import { contextOf, SPAN_ID, TRACE_ID, TRACEPARENT } from '../../support/values.js';

const [STATE, BAGGAGE] = ['a=1,b=2', 'city=Z%C3%BCrich;ttl=1,user=7'];
const context = contextOf(TRACEPARENT, STATE, BAGGAGE);

test("String gives a value's header text", () => {
  expect([context, context.traceState, context.baggage].map(String)).toEqual([
    TRACEPARENT,
    STATE,
    BAGGAGE,
  ]);
  expect(`${contextOf().traceState}|${contextOf().baggage}`).toBe('|');
});

test('printing cuts no tracestate, however long it is', () => {
  const long = ['a', 'b', 'c'].map((key) => `${key}=${'x'.repeat(250)}`).join();
  const withLong = contextOf(TRACEPARENT, long);
  expect(String(withLong.traceState)).toBe(long);
  expect(JSON.parse(JSON.stringify(withLong)).traceState).toBe(long);
  expect(inspect(withLong)).toContain(long);
});

test('util.inspect shows the ids, the tracestate and the baggage', () => {
  expect(inspect(context.traceState)).toBe(`TraceState(${STATE})`);
  expect(inspect(context.baggage)).toBe(`Baggage(${BAGGAGE})`);
  expect(inspect(context, { breakLength: Infinity })).toBe(
    `TraceContext { traceId: '${TRACE_ID}', spanId: '${SPAN_ID}', traceFlags: 1, ` +
      `traceState: '${STATE}', baggage: '${BAGGAGE}' }`,
  );
});

test('console.log shows a context that lies deep in another object', () => {
  expect(format({ request: { job: { context } } })).toContain(BAGGAGE);
});

test('JSON has the four released keys, and baggage only if there is some', () => {
  const released = { traceId: TRACE_ID, spanId: SPAN_ID, traceFlags: 1 };
  const jsonOf = (value) => JSON.parse(JSON.stringify(value));
  expect(jsonOf(contextOf())).toEqual({ ...released, traceState: '' });
  expect(jsonOf(context)).toEqual({ ...released, traceState: STATE, baggage: BAGGAGE });
  expect(jsonOf([context.traceState, context.baggage])).toEqual([STATE, BAGGAGE]);
});

test('Object.keys of a context are those of an OpenTelemetry span context', () => {
  expect(Object.keys(context)).toEqual(['traceId', 'spanId', 'traceFlags', 'traceState']);
});

describe.each([
  ['assert.deepStrictEqual', (one, other) => assert.deepStrictEqual(one, other)],
  ["Jest's toEqual", (one, other) => expect(one).toEqual(other)],
  ["Jest's toStrictEqual", (one, other) => expect(one).toStrictEqual(other)],
])('%s', (_, compare) => {
  test('passes for equal values, also when only one of them has been read', () => {
    const twin = contextOf(TRACEPARENT, STATE, BAGGAGE);
    expect(twin.baggage.get('user')).toBe('7');
    expect(() => compare(twin, contextOf(TRACEPARENT, STATE, BAGGAGE))).not.toThrow();
  });

  test.each([
    ["contexts' tracestate", context, contextOf(TRACEPARENT, 'a=1', BAGGAGE)],
    ["contexts' baggage", context, contextOf(TRACEPARENT, STATE, 'user=8')],
    ['two tracestates', TraceState.parse('a=1'), TraceState.parse('a=2')],
    ['two baggages', Baggage.parse('a=1'), Baggage.parse('a=2')],
  ])('sees a difference in %s', (_, one, other) => {
    expect(() => compare(one, other)).toThrow();
  });
});
