// However many layers and listeners see a message, it has one span, one count and one outcome.
import { afterEach, describe, expect, jest, test } from '@jest/globals';
import { metrics, trace } from '@opentelemetry/api';
import { EventEmitter, once } from 'node:events';
import { setImmediate as tick } from 'node:timers/promises';
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { current, defineAdapter } from 'trace-carrier';
import { abandonSpan, besideHandler, messageEmitter, wrapMethods } from 'trace-carrier/kit';
import { TRACE_ID } from '../../../support/values.js';
import { adapter, batchHandler, handler, incoming } from './memory.js';
import { CONSUMED, registerMeters } from './meters.js';
import { idOf, linksOf, setUp, spans, traceOf } from './sdk.js';

afterEach(() => {
  metrics.disable();
  jest.useRealTimers();
});

const states = () =>
  spans.map((span) => (span.ended ? (span.attributes['error.type'] ?? 'ok') : 'open'));
const fail = async () => {
  await tick();
  throw new RangeError('no stock');
};

describe('the outcome', () => {
  async function retry(message) {
    await adapter.withMessage(message, fail).catch(() => {});
    await adapter.withMessage(message, tick);
  }

  test.each([
    ['a handler', (message) => handler(retry)(message)],
    ['withMessage', (message) => adapter.withMessage(message, () => retry(message))],
  ])('of %s that catches an inner failure and tries again is a success', async (_, enter) => {
    setUp();
    const meters = registerMeters();
    await enter(incoming());
    expect(states()).toEqual(['ok']);
    expect(await meters.outcomes(CONSUMED)).toEqual({ ok: 1 });
  });

  test('is that too if the handler has passed the message to a pool that loses the context', async () => {
    setUp();
    const pool = new EventEmitter();
    const done = once(pool, 'job').then(([message]) => retry(message));
    await handler((message) => pool.emit('job', message) && done)(incoming());
    expect(states()).toEqual(['ok']);
  });

  test('of two calls side by side is a failure if either fails', async () => {
    setUp();
    const message = incoming();
    const slow = adapter.withMessage(message, () => tick().then(tick));
    await Promise.allSettled([slow, adapter.withMessage(message, fail)]);
    expect(states()).toEqual(['RangeError']);
  });

  test('of an abandoned handler stands, whenever that ends', async () => {
    setUp();
    const meters = registerMeters();
    const message = incoming();
    const running = handler(fail)(message);
    abandonSpan(message, 'TimeoutError');
    expect(states()).toEqual(['TimeoutError']);
    await expect(running).rejects.toThrow('no stock');
    expect(await meters.outcomes(CONSUMED)).toEqual({ TimeoutError: 1 });
  });
});

test("a client's handler takes nothing from a batch handler that has started the client", () => {
  setUp();
  let clients;
  adapter.wrapClient({}, {}, (_, receiver) => (clients = receiver.wrapHandler(() => {})));
  batchHandler(() => clients(incoming()))([incoming()]);
  expect([spans[1].name, linksOf(spans[1])]).toEqual(['process', []]);
});

describe('a callback beside a handler', () => {
  test("runs in the sender's trace before the handler, and under its span afterwards", () => {
    setUp();
    const [wrapped, message] = [handler(), incoming()];
    const before = besideHandler(wrapped, message, current);
    wrapped(message);
    const after = besideHandler(wrapped, message, () => trace.getActiveSpan());
    expect(before.traceId).toBe(TRACE_ID);
    expect(spans).toEqual([after]);
  });

  test('starts no span with withMessage either', () => {
    setUp();
    const [wrapped, message] = [handler(), incoming()];
    const listen = () =>
      besideHandler(wrapped, message, () => adapter.withMessage(message, current));
    const before = listen();
    wrapped(message);
    const after = listen();
    expect([before.traceId, after.spanId]).toEqual([TRACE_ID, idOf(spans[0])]);
    expect(spans).toHaveLength(1);
  });

  test('refuses what the handler refuses', () => {
    setUp();
    const [wrapped, message] = [
      handler(undefined, { mode: 'restart' }),
      incoming({ baggage: 'a=1' }),
    ];
    expect(besideHandler(wrapped, message, current)).toBeUndefined();
    wrapped(message);
    const after = besideHandler(wrapped, message, current);
    expect([after.traceId, after.baggage.size]).toEqual([traceOf(spans[0]), 0]);
  });
});

describe('the listeners of an emitter', () => {
  function wrappedEmitter(emitter = new EventEmitter()) {
    return adapter.wrapClient(emitter, undefined, (_, receiver) => {
      const emitMessage = messageEmitter(emitter, 'message', receiver);
      wrapMethods(emitter, {
        emit: (original) =>
          function (...args) {
            const emit = () => original.apply(this, args);
            return args[0] === 'message' ? emitMessage(args[1], undefined, emit) : emit();
          },
      });
    });
  }
  const bare = (listener) => listener;

  describe.each([
    ['bare', bare, bare],
    ['wrapped', handler, handler],
    ['mixed', handler, bare],
  ])('that are %s', (_, first, second) => {
    test('share one span', () => {
      setUp();
      const seen = [];
      const note = () => void seen.push(current().spanId);
      wrappedEmitter()
        .on('message', first(note))
        .once('message', second(note))
        .emit('message', incoming());
      expect(seen).toEqual(spans.flatMap((span) => [idOf(span), idOf(span)]));
    });

    test('fail it if one rejects while another runs, and captureRejections gets the error', async () => {
      setUp();
      let finish;
      const emitter = wrappedEmitter(new EventEmitter({ captureRejections: true }));
      emitter.on(
        'message',
        first(() => new Promise((resolve) => (finish = resolve))),
      );
      emitter.on('message', second(fail)).emit('message', incoming());
      const [error] = await once(emitter, 'error');
      expect([error.message, states()]).toEqual(['no stock', ['open']]);
      finish();
      await tick();
      expect(states()).toEqual(['RangeError']);
    });
  });

  test('see their own list, and can change it', () => {
    setUp();
    const emitter = wrappedEmitter();
    const second = jest.fn();
    const first = jest.fn(() => emitter.off('message', second).listeners('message'));
    emitter.on('message', first).on('message', second);
    expect(emitter.emit('message', incoming())).toBe(true);
    expect(first.mock.results[0].value).toEqual([first]);
    expect([second.mock.contexts, emitter.listeners('message')]).toEqual([[emitter], [first]]);
  });
});

describe('a span that waits for an answer', () => {
  const client = new EventEmitter();
  const closing = { client, onClose: (listener) => client.on('close', listener) };
  const answering = defineAdapter({
    system: 'memory',
    headers: (message) => message.headers,
    watchAnswer(message, _route, answered) {
      message.answer = answered;
      return { longestWaitMs: 1000, closing };
    },
  });

  test('ends as no_response at the stated time', () => {
    setUp();
    jest.useFakeTimers();
    answering.wrapHandler(() => {})(incoming());
    jest.advanceTimersByTime(999);
    expect(states()).toEqual(['open']);
    jest.advanceTimersByTime(1);
    expect(states()).toEqual(['no_response']);
  });

  test.each([
    ['withMessage', (message) => answering.withMessage(message, () => {})],
    ['a handler that returns a promise', answering.wrapHandler(async () => {})],
    [
      'a handler inside such a one',
      answering.wrapHandler(async (message) => answering.wrapHandler(() => {})(message)),
    ],
  ])('is not that of %s', async (_, enter) => {
    setUp();
    await enter(incoming());
    expect(states()).toEqual(['ok']);
  });

  test('does not keep the message in memory', async () => {
    setUp();
    registerMeters();
    function deliver() {
      const message = incoming({ baggage: 'a=1' });
      answering.wrapHandler(() => {}, { mode: 'restart' })(message);
      return new WeakRef(message);
    }
    const message = deliver();
    await tick();
    setFlagsFromString('--expose-gc');
    runInNewContext('gc')();
    expect([message.deref(), states()]).toEqual([undefined, ['open']]);
    client.emit('close');
    expect(states()).toEqual(['ok']);
  });
});
