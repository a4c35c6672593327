import { afterEach, expect, jest, test } from '@jest/globals';
import { subscribe, unsubscribe } from 'node:diagnostics_channel';
import { current, extract, inject, run } from 'trace-carrier';
import * as kafkajs from 'trace-carrier/kafkajs';
import * as sqs from 'trace-carrier/sqs';
import { contextOf, listen, TRACEPARENT } from '../../support/values.js';

const fail = () => {
  throw new RangeError('secret');
};

async function published(fn) {
  const events = [];
  const subscriber = (event) => events.push(event);
  subscribe('trace-carrier', subscriber);
  try {
    await fn();
    await new Promise(setImmediate);
  } finally {
    unsubscribe('trace-carrier', subscriber);
  }
  return events;
}

afterEach(() => {
  jest.restoreAllMocks();
});

test('an event goes to onEvent and to the diagnostics channel', async () => {
  const { events, options } = listen();
  const heard = await published(() => kafkajs.extract({ headers: { traceparent: 7 } }, options));
  expect(events).toEqual([
    {
      type: 'invalid',
      field: 'traceparent',
      reason: 'number is neither text nor bytes',
      system: 'kafka',
    },
  ]);
  expect(heard).toEqual(events);
});

test.each([
  ['throws', fail],
  ['rejects', async () => fail()],
])('a listener that %s breaks nothing, and is itself reported', async (_, onEvent) => {
  const heard = await published(() => {
    expect(extract({ traceparent: TRACEPARENT, tracestate: '!' }, { onEvent })).toBeDefined();
  });
  expect(heard.map(({ type, field }) => `${type} ${field}`)).toEqual([
    'invalid tracestate',
    'error onEvent',
  ]);
});

test.each([fail, () => 'sideways'])(
  'when the option function %s fails, the default cap holds and the sender is not trusted',
  (faulty) => {
    const { events, kinds, options } = listen();
    const message = kafkajs.inject(
      contextOf(),
      { value: 'x' },
      { maxMessageBytes: faulty, ...options },
    );
    expect(message.headers).toEqual({ traceparent: TRACEPARENT });
    const handled = kafkajs.withMessage(message, current, { mode: faulty, ...options });
    expect(handled.traceId).not.toBe(contextOf().traceId);
    expect(kinds()).toEqual(['error maxMessageBytes', 'error mode']);
    expect(JSON.stringify(events)).not.toContain('secret');
  },
);

test('a traceparent dropped while nobody listens gives one warning for each cause', async () => {
  const warn = jest.spyOn(process, 'emitWarning').mockImplementation(() => {});
  const dropOnKafka = (bytes, options) =>
    kafkajs.inject(contextOf(), { value: 'x'.repeat(bytes) }, { maxMessageBytes: 100, ...options });

  dropOnKafka(1, listen().options);
  await published(() => dropOnKafka(1));
  sqs.inject(contextOf(), { MessageBody: 'x' }, { maxMessageBytes: 10 });
  expect(warn).not.toHaveBeenCalled();

  dropOnKafka(1);
  dropOnKafka(2);
  sqs.inject(contextOf(), { MessageBody: 'x' }, { maxMessageBytes: 10, traceHeader: 'never' });
  expect(warn.mock.calls.map(([text]) => text)).toEqual([
    expect.stringMatching(/traceparent dropped.*Kafka.*100 bytes/),
    expect.stringMatching(/traceparent dropped.*SQS.*10 bytes/),
  ]);
});

test.each([
  [{ mode: 'sideways' }, 'mode must be forward or participate or restart or a function'],
  [{ startTraces: 1 }, 'startTraces must be true or false'],
  [{ sampleRate: 2 }, 'sampleRate must be a number from 0 to 1'],
  [{ sampleRate: NaN }, 'sampleRate must be'],
  [{ existing: true }, 'existing must be'],
  [{ maxTracestateBytes: -1 }, 'maxTracestateBytes must be'],
  [{ oversize: 'cut' }, 'oversize must be'],
  [{ maxMessageBytes: '1mb' }, 'maxMessageBytes must be'],
  [{ frameMax: 0 }, 'frameMax must be'],
  [{ traceHeader: false }, 'traceHeader must be'],
  [{ aliases: 'x' }, 'aliases must be'],
  [{ baggage: 'no' }, 'baggage must be'],
  [{ onEvent: 'log' }, 'onEvent must be a function'],
  [{ setter: { set() {} } }, 'setter must be'],
  [{ getter: null }, 'getter must be'],
  [{ samplerate: 1 }, 'unknown option samplerate'],
  ['restart', 'options must be an object'],
])('the options %j throw at once', (options, message) => {
  expect(() => inject(undefined, {}, options)).toThrow(message);
  expect(() => kafkajs.wrapHandler(() => {}, options)).toThrow(message);
  expect(() => kafkajs.wrapConsumer({ run() {} }, options)).toThrow(message);
});

test.each([
  [() => inject(TRACEPARENT, {}), 'context must be a TraceContext'],
  [() => kafkajs.inject({ traceparent: 'x\r\n' }, {}), 'context must be a TraceContext'],
  [() => inject(contextOf(), undefined), 'carrier must be an object'],
  [() => run({}, () => {}), 'context must be a TraceContext'],
  [() => run(contextOf()), 'fn must be a function'],
  [() => sqs.wrapHandler(), 'handler must be a function'],
  [() => sqs.wrapClient({}), 'must be a function'],
  [() => kafkajs.wrapProducer(Promise.resolve()), 'the client must be'],
])('the mistake %s is named', (mistake, message) => {
  expect(mistake).toThrow(message);
});
