// The policy that every adapter shares, on an adapter for an array.
import { describe, expect, jest, test } from '@jest/globals';
import { current, defineAdapter, run } from 'trace-carrier';
import {
  contextOf,
  deepFreeze,
  listen,
  OTHER_TRACEPARENT,
  TRACE_ID,
  TRACEPARENT,
} from '../../support/values.js';

const sizeOf = ({ body, headers }, bytesOf) =>
  bytesOf(body) +
  Object.entries(headers ?? {})
    .flat()
    .join('').length;

const definition = {
  system: 'array',
  headers: (message) => message.headers,
  copy: (message) => ({ ...message, headers: { ...message.headers } }),
  batchRoom: (messages, { maxBytes = Infinity, bytesOf }) => ({
    bytes: messages.reduce((left, message) => left - sizeOf(message, bytesOf), maxBytes),
  }),
};
const adapter = defineAdapter(definition);

/** `send` returns the headers that would be on the wire. */
function producer(options, kit = adapter) {
  const client = { send: (messages) => messages.map((message) => message.headers) };
  return kit.wrapClient(client, options, (sender) => {
    const { send } = client;
    client.send = (messages) =>
      sender.many([{ messages, route: { destination: 'q' } }], ([traced]) => send(traced));
  });
}

const sendUnder = (context, headers, options) =>
  run(context, () => producer(options).send(deepFreeze([{ headers }])))[0];

describe('a context that is already on a message', () => {
  const sameTrace = {
    traceparent: contextOf().child().traceparent,
    tracestate: 'old=1',
    baggage: 'old=1',
  };
  const otherTrace = { ...sameTrace, traceparent: OTHER_TRACEPARENT };
  const replaced = { traceparent: TRACEPARENT };

  test.each([
    [{}, sameTrace, replaced],
    [{}, otherTrace, otherTrace],
    [{}, { ...sameTrace, traceparent: 'junk', baggage: undefined }, replaced],
    [{ existing: 'keep' }, sameTrace, sameTrace],
    [{ existing: 'replace' }, otherTrace, replaced],
    [{ mode: 'restart' }, otherTrace, replaced],
    [{ mode: 'restart', existing: 'keep' }, otherTrace, otherTrace],
  ])('%j with %j', (options, headers, expected) => {
    expect(sendUnder(contextOf(), headers, options)).toEqual(expected);
  });

  test('is kept when no context is active', () => {
    expect(sendUnder(undefined, sameTrace)).toBe(sameTrace);
  });
});

test("a caller's own baggage header is merged with the context's", () => {
  const own = { baggage: 'own=1' };
  expect(sendUnder(contextOf(), own)).toEqual({ ...own, traceparent: TRACEPARENT });
  expect(sendUnder(contextOf(TRACEPARENT, '', 'a=1'), own).baggage).toBe('own=1,a=1');
  expect(sendUnder(contextOf(), own, { existing: 'replace' }).baggage).toBeUndefined();
});

test('each message of a batch starts its own trace, and the given share is sampled', () => {
  const random = jest.spyOn(Math, 'random').mockReturnValueOnce(0.29).mockReturnValueOnce(0.3);
  const [first, second] = producer({ sampleRate: 0.3 })
    .send([{}, {}])
    .map((h) => h.traceparent.split('-'));
  random.mockRestore();
  expect(first[1]).not.toBe(second[1]);
  expect([first[3], second[3]]).toEqual(['01', '00']);
});

describe('a batch that is short of room', () => {
  // A field costs its name and its value: 66, 17 and 10 bytes.
  test.each([
    [186, ['traceparent,tracestate,baggage', 'traceparent,tracestate,baggage'], 0],
    [185, ['traceparent,tracestate,baggage', 'traceparent,tracestate'], 1],
    [160, ['traceparent,tracestate', 'traceparent'], 3],
    [132, ['traceparent', 'traceparent'], 4],
    [131, ['traceparent', ''], 5],
  ])('with %i bytes carries %j', (maxMessageBytes, expected, losses) => {
    const { events, options } = listen();
    const sent = run(contextOf(TRACEPARENT, 'a=1,b=2', 'c=3'), () =>
      producer({ maxMessageBytes, ...options }).send([{}, {}]),
    );
    expect(sent.map((headers) => Object.keys(headers).join())).toEqual(expected);
    expect(events).toHaveLength(losses);
  });

  test.each([
    [10_000, [false]],
    [2132, [false, true]],
  ])('under a cap of %i bytes is measured with exact: %j', (maxMessageBytes, expected) => {
    const batchRoom = jest.fn(definition.batchRoom);
    const message = { body: 'x'.repeat(1000) };
    const sent = producer({ maxMessageBytes }, defineAdapter({ ...definition, batchRoom })).send([
      message,
      message,
    ]);
    expect(sent.map(Object.keys)).toEqual([['traceparent'], ['traceparent']]);
    expect(batchRoom.mock.calls.map(([, { exact }]) => exact)).toEqual(expected);
  });
});

test('a maxMessageBytes function is asked once a send, with the destination', () => {
  const maxMessageBytes = jest.fn(() => 1000);
  producer({ maxMessageBytes }).send([{}, {}]);
  expect(maxMessageBytes.mock.calls).toEqual([['q']]);
});

test('a client that calls its handler in the middle of a send still traces what that sends', () => {
  let send;
  adapter.wrapClient({}, {}, (sender) => (send = (deliver) => sender.one({}, {}, deliver)));
  const relay = adapter.wrapHandler(() => send(({ headers }) => headers));
  expect(run(contextOf(), () => send(relay))).toEqual({ traceparent: TRACEPARENT });
});

describe('a handler that is wrapped twice', () => {
  const message = { headers: { traceparent: TRACEPARENT, tracestate: '!' } };

  test('acts once, with its own options first and then the outer ones', () => {
    const { kinds, options } = listen();
    const inner = adapter.wrapHandler(current, { mode: 'forward' });
    expect(adapter.wrapHandler(inner, { mode: 'restart', ...options })(message).traceparent).toBe(
      TRACEPARENT,
    );
    expect(kinds()).toEqual(['invalid tracestate']);
  });

  test("does not undo a client's distrust by saying nothing", () => {
    const outer = adapter.wrapHandler(adapter.wrapHandler(current), { mode: 'restart' });
    expect(outer(message).traceId).not.toBe(TRACE_ID);
  });
});

test('no handler runs in the context of its caller', () => {
  run(contextOf(), () => {
    expect(adapter.wrapHandler(current, { startTraces: false })({})).toBeUndefined();
    expect(adapter.wrapHandler(current)(null)).toBeUndefined();
    expect(
      adapter.wrapBatchHandler(current)([{ headers: { traceparent: TRACEPARENT } }]),
    ).toBeUndefined();
  });
});

test('run scopes a context over awaits, and restores the one before', async () => {
  const [outer, inner] = [contextOf(), contextOf(OTHER_TRACEPARENT)];
  await run(outer, async () => {
    const seen = await run(inner, async () => {
      await new Promise(setImmediate);
      return current();
    });
    expect(seen).toBe(inner);
    expect(run(undefined, current)).toBeUndefined();
    expect(current()).toBe(outer);
  });
});
