import { describe, expect, test } from '@jest/globals';
import { context, propagation, ROOT_CONTEXT, trace } from '@opentelemetry/api';
import { suppressTracing } from '@opentelemetry/core';
import { setImmediate as tick } from 'node:timers/promises';
import { current, withBaggage } from 'trace-carrier';
import { handler, incoming, sent } from './memory.js';
import { idOf, inSpan, parentOf, setUp, spans, use } from './sdk.js';

describe.each([
  ['with the SDK', () => setUp()],
  ['with spans: false', () => setUp({ spans: false })],
  ['with no SDK', () => use()],
])('withBaggage %s', (_, prepare) => {
  test('reaches the message with no span active, after an await too', async () => {
    prepare();
    const [active, headers] = await withBaggage({ a: '1', b: '2' }, () =>
      withBaggage({ a: undefined, c: '3' }, () => tick().then(() => [current(), sent()])),
    );
    expect([active, headers.baggage]).toEqual([undefined, 'b=2,c=3']);
    expect(sent()).not.toHaveProperty('baggage');
  });

  test('reaches the message alone if startTraces is false', () => {
    prepare();
    const options = { startTraces: false };
    expect(withBaggage({ a: '1' }, () => sent(options))).toEqual({ baggage: 'a=1' });
    const relay = handler(() => sent(options), options);
    expect(relay({ headers: { baggage: 'b=2' } })).toEqual({ baggage: 'b=2' });
  });

  test("adds to a message's baggage, and can remove all of it", () => {
    prepare();
    const relay = (entries) =>
      handler(() => withBaggage(entries, sent))(incoming({ baggage: 'a=1' }));
    expect(relay({ b: '2' }).baggage).toBe('a=1,b=2');
    expect(relay({ a: undefined })).not.toHaveProperty('baggage');
  });
});

test('withBaggage keeps the active span, and OpenTelemetry sees the entries', () => {
  setUp();
  const request = inSpan('request', (span) =>
    withBaggage({ a: '1' }, () => {
      expect(trace.getActiveSpan()).toBe(span);
      expect(propagation.getActiveBaggage().getEntry('a')).toEqual({ value: '1' });
      expect(sent().baggage).toBe('a=1');
    }),
  );
  expect(parentOf(spans[1])).toBe(idOf(request));
});

test.each([true, false])(
  'under suppressTracing no baggage is written: startTraces %s',
  (startTraces) => {
    setUp();
    const send = () => withBaggage({ a: '1' }, () => sent({ startTraces }));
    expect(context.with(suppressTracing(ROOT_CONTEXT), send)).toBeUndefined();
  },
);
