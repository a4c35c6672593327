import { expect, test } from '@jest/globals';
import { current, run, withBaggage } from 'trace-carrier';
import { withMessage, wrapBatchHandler, wrapProducer } from 'trace-carrier/kafkajs';
import { contextOf, TRACEPARENT } from '../../support/values.js';

const producer = wrapProducer({ send: ({ messages }) => messages[0].headers });
const sentBaggage = () => producer.send({ topic: 'orders', messages: [{ value: 'a' }] }).baggage;

test('withBaggage keeps the position in the trace, and returns what its function returns', () => {
  const context = contextOf(TRACEPARENT, 'a=1', 'user=7');
  const inner = run(context, () => withBaggage({ tenant: 'acme' }, current));
  expect(inner).toEqual(contextOf(TRACEPARENT, 'a=1', 'user=7,tenant=acme'));
});

test('with no context, withBaggage starts none, nests, and lasts over awaits', async () => {
  const seen = await withBaggage({ a: '1', b: '2' }, async () => {
    const inner = await withBaggage({ a: undefined, c: '3' }, async () => {
      await new Promise(setImmediate);
      return sentBaggage();
    });
    return [inner, sentBaggage(), current()];
  });
  expect(seen).toEqual(['b=2,c=3', 'a=1,b=2', undefined]);
  expect(sentBaggage()).toBeUndefined();
});

test('baggage that is active with no context reaches no handler', () => {
  const seen = withBaggage({ secret: 'yes' }, () => [
    withMessage({ value: 'a' }, sentBaggage),
    withMessage({ value: 'a' }, sentBaggage, { startTraces: false }),
    withMessage({ headers: { traceparent: TRACEPARENT } }, () => run(undefined, sentBaggage)),
    wrapBatchHandler(sentBaggage)({ batch: { messages: [] } }),
  ]);
  expect(seen).toEqual([undefined, undefined, undefined, undefined]);
});

test("a handler that starts no trace still passes its message's baggage on", () => {
  const message = { headers: { baggage: 'user=7' } };
  expect(withMessage(message, sentBaggage, { startTraces: false })).toBe('user=7');
});

test.each([
  [() => withBaggage({ 'two words': 'a' }, current), 'a baggage key must be'],
  [() => withBaggage({ a: 1 }, current), 'a baggage value must be a string'],
  [() => withBaggage('a=1', current), 'entries must be an object'],
  [() => withBaggage({}), 'fn must be a function'],
])('the mistake %s is named', (mistake, message) => {
  expect(mistake).toThrow(message);
});
