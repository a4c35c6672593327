// What a handler refused, and for how long that is remembered.
import { describe, expect, jest, test } from '@jest/globals';
import { Baggage, current, run, TraceContext } from 'trace-carrier';
import { contextOf, OTHER_TRACEPARENT, TRACEPARENT } from '../../support/values.js';
import { adapter, batchHandler, handler, sent } from '../integrations/opentelemetry/memory.js';

const stranger = { headers: { traceparent: OTHER_TRACEPARENT, baggage: 'role=admin' } };
const friend = { headers: { traceparent: TRACEPARENT }, isFriend: true };
const relay = (message) => sent({ startTraces: false }, message);

test('a batch handler passes on the messages that it trusts, and purges the others', () => {
  const mode = (message) => (message.isFriend ? 'forward' : 'restart');
  const third = { headers: { b3: `${'f7'.repeat(16)}-${'e5'.repeat(8)}-1` } };
  const relayAll = batchHandler((messages) => messages.map(relay), { mode });
  expect(relayAll([stranger, friend, third])).toEqual([{}, friend.headers, {}]);
});

test("a batch handler's baggage list holds for a header that it copies", () => {
  const relayAll = batchHandler((messages) => messages.map(relay), { baggage: ['tenant'] });
  const messages = ['role=admin', 'role=root'].map((baggage) => ({ headers: { baggage } }));
  expect(relayAll(messages)).toEqual([{}, {}]);
});

test('a handler does not inherit what the handler that it was started in refused', () => {
  const trusting = handler(() => run(undefined, () => relay(stranger)));
  expect(handler(() => trusting(friend), { mode: 'restart' })(stranger)).toEqual(stranger.headers);
});

test('what a handler refused is forgotten when it returns', () => {
  handler(undefined, { mode: 'restart' })(stranger);
  expect(relay(stranger)).toEqual(stranger.headers);
});

test('baggage that another copy of the library made is cut with an event', async () => {
  let other;
  await jest.isolateModulesAsync(async () => void (other = await import('trace-carrier')));
  expect(other.Baggage).not.toBe(Baggage);
  const text = Array.from({ length: 181 }, (_, at) => `k${at}=v`).join();
  const events = [];
  const context = contextOf().withBaggage(other.Baggage.parse(text));
  const headers = run(context, () => sent({ onEvent: (event) => events.push(event) }));
  expect(headers.baggage.split(',')).toHaveLength(180);
  expect(events).toMatchObject([{ type: 'truncated', field: 'baggage' }]);

  const last = run(TraceContext.create({ baggage: other.Baggage.parse(text) }), () =>
    sent({ baggage: ['k180'] }),
  );
  expect(last.baggage).toBe('k180=v');
});

test("a handler's restart or list holds where its message is read again inside it", () => {
  const given = structuredClone(stranger);
  const inside = (options, callOptions?) =>
    handler((message) => adapter.extract(message, callOptions), options)(given);
  expect(inside({ mode: 'restart' })).toBeUndefined();
  expect(inside({ baggage: ['tenant'] }).baggage.size).toBe(0);
  expect(inside({ mode: 'restart' }, { mode: 'forward' }).baggage.get('role')).toBe('admin');
  expect(adapter.extract(given).baggage.get('role')).toBe('admin');
});

test("a handler's list holds for a nested read of the baggage in an envelope", () => {
  const options = { headersFrom: ({ body }) => body };
  const inside = handler((message) => adapter.extract(message, options), {
    ...options,
    baggage: [],
  });
  expect(inside({ body: stranger.headers }).baggage.size).toBe(0);
});

describe.each([
  ['a handler', (fn, options) => handler(fn, options)(structuredClone(stranger))],
  [
    'a batch handler',
    (fn, options) => batchHandler(([one]) => fn(one), options)([structuredClone(stranger), {}]),
  ],
])('what %s has refused', (_, handle) => {
  const RESTART = { mode: 'restart' };

  test.each([
    ['withMessage', (copy, fn) => adapter.withMessage(copy, fn)],
    ['a wrapped handler', (copy, fn) => handler(fn)(copy)],
  ])('stays refused in %s of a copy of the message', (_, enter) => {
    const inCopy = (message) => enter(structuredClone(message), () => [current(), relay(message)]);
    const [context, headers] = handle(inCopy, RESTART);
    expect(String(context)).not.toContain(OTHER_TRACEPARENT.split('-')[1]);
    expect(headers).toEqual({ traceparent: context.traceparent });
    expect(handle(inCopy, { baggage: ['tenant'] })[1]).toEqual({ traceparent: OTHER_TRACEPARENT });
  });

  test('stays refused in withMessage of another message, however deep', () => {
    const nest = (message, depth) =>
      depth === 0
        ? [adapter.extract(message), relay(message)]
        : adapter.withMessage(
            { headers: { baggage: `n=${depth}` } },
            () => nest(message, depth - 1),
            RESTART,
          );
    for (const depth of [1, 40]) {
      const [context, headers] = handle((message) => nest(message, depth), RESTART);
      expect(context).toBeUndefined();
      expect(JSON.stringify(headers)).not.toMatch(new RegExp(`admin|${OTHER_TRACEPARENT}`));
    }
  });

  test('does not keep another message from its own trace', () => {
    const inFriend = () =>
      adapter.withMessage({ ...friend, headers: { ...friend.headers } }, current);
    expect(handle(inFriend, RESTART).traceparent).toBe(TRACEPARENT);
  });
});

test('a trusted message of a batch is no copy of a refused one in the same trace', () => {
  const mode = (message) => (message.isFriend ? 'forward' : 'restart');
  const messages = [structuredClone(friend), { headers: { traceparent: TRACEPARENT } }];
  const contextsOf = batchHandler((all) => all.map((one) => adapter.extract(one)), { mode });
  expect(contextsOf(messages).map((context) => context?.traceparent)).toEqual([
    TRACEPARENT,
    undefined,
  ]);
});
