// A second wrapper around the message that is being handled.
import { expect, test } from '@jest/globals';
import { current } from 'trace-carrier';
import { holdSpan } from 'trace-carrier/kit';
import { TRACE_ID } from '../../../support/values.js';
import { adapter, handler, incoming } from './memory.js';
import { setUp, spans, traceOf } from './sdk.js';

test('the one span lasts until the inner handler ends, and has its failure', async () => {
  setUp();
  let inner;
  const fail = async () => {
    await new Promise(setImmediate);
    throw new RangeError('no stock');
  };
  handler((message) => void (inner = adapter.withMessage(message, fail)))(incoming());
  expect(spans.map(({ ended }) => ended)).toEqual([false]);
  await expect(inner).rejects.toThrow('no stock');
  expect(spans[0].attributes['error.type']).toBe('RangeError');
});

test("it joins after an await too, and the inner call's baggage list holds", async () => {
  setUp();
  const context = await handler(async (message) => {
    await new Promise(setImmediate);
    return adapter.withMessage(message, current, { baggage: ['a'] });
  })(incoming({ baggage: 'a=1,b=2' }));
  expect(spans.map((span) => span.spanContext().spanId)).toEqual([context.spanId]);
  expect(String(context.baggage)).toBe('a=1');
});

test('an inner restart gets a trace and a span of its own', () => {
  setUp();
  const restart = (message) => adapter.withMessage(message, current, { mode: 'restart' });
  const { traceId } = handler(restart)(incoming());
  expect(traceId).not.toBe(TRACE_ID);
  expect(spans.map(traceOf)).toEqual([TRACE_ID, traceId]);
});

test.each([
  ['that starts a trace', {}, {}],
  ['in mode participate', incoming(), { mode: 'participate' }],
  ['after a restart', incoming(), { mode: 'restart' }],
])(
  'without spans, a message %s has one context in a handler, and a new one later',
  (_, message, options) => {
    const both = handler(
      () => [current(), adapter.withMessage(message, current, options)],
      options,
    );
    const [[outer, inner], [later]] = [both(message), both(message)];
    expect(inner).toEqual(outer);
    expect(later).not.toEqual(outer);
  },
);

test('holdSpan keeps the span open until it is released, once', () => {
  setUp();
  const [first, second] = handler((message) => [holdSpan(message), holdSpan(message)])(incoming());
  first();
  first();
  expect(spans[0].ended).toBe(false);
  second(new TypeError('late'));
  expect([spans[0].ended, spans[0].attributes['error.type']]).toEqual([true, 'TypeError']);
});
