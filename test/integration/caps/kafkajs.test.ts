import { describe, expect, test } from '@jest/globals';
import kafkajs from 'kafkajs';
import { createHash } from 'node:crypto';
import { run } from 'trace-carrier';
import { inject, wrapProducer } from 'trace-carrier/kafkajs';
import { deepFreeze, listen } from '../../support/values.js';
import { useTopic } from './kafka-topic.js';
import { CONTEXT, FIELDS } from './ladder.js';
import { walk } from './walk.js';

const DEFAULT_CAP = 1_048_588;
const OLDER_CAP = 1_000_012;
/** The same on every run, and no codec can make it smaller. */
const NOISE = createHash('shake256', { outputLength: DEFAULT_CAP }).update('caps').digest();
const HEADERS = { größe: '世界 😀', bytes: Buffer.from([0, 255]), repeated: ['a', 'é'], empty: '' };

/** The first message takes the padding. */
const batchOf = (count, size, more) =>
  Array.from({ length: count }, (_, at) => ({
    key: at % 2 ? null : `ключ-${at}`,
    value: at === 0 ? NOISE.subarray(0, size) : `naïve ${at}`,
    headers: at % 10 ? undefined : HEADERS,
    ...more?.(at),
  }));

const withFields = (message) => ({ ...message, headers: { ...message.headers, ...FIELDS } });

const asBytes = (value) => (Array.isArray(value) ? value.map(asBytes) : Buffer.from(value));
const arriving = ({ key, value, headers = {} }) => ({
  key: key && Buffer.from(key),
  body: value,
  headers: Object.fromEntries(Object.entries(headers).map(([name, v]) => [name, asBytes(v)])),
});
const prefixed = (text) => text.length + (text.length < 64 ? 1 : 2);

function walkBatch(log, { cap, count = 1, more, call, beside = [], ...rest }) {
  const isTold = cap !== DEFAULT_CAP && cap !== OLDER_CAP;
  const maxMessageBytes = (topic) => (topic === log.topic ? cap : undefined);
  const send = call ?? ((producer, topic, messages) => producer.send({ topic, messages }));
  walk({
    ...rest,
    count,
    between: [cap - 256 - 64 * count, cap],
    refusal: /KafkaJSProtocolError: .*larger than the max message size/,
    named: `Kafka record batch of ${cap} bytes`,
    cost: (name, value) => prefixed(name) + prefixed(value),
    sent: (size) => batchOf(count, size).map(arriving),
    deliver(size, way, given) {
      const options = isTold ? { ...given, maxMessageBytes } : given;
      let messages = deepFreeze(batchOf(count, size, more));
      // `inject` is not given the topic, so it is told the cap as a number.
      const told = { ...given, maxMessageBytes: isTold ? cap : undefined };
      if (way === 'injected') messages = messages.map((message) => inject(CONTEXT, message, told));
      if (way === 'relayed') messages = deepFreeze(messages.map(withFields));
      const isWrapped = way === 'wrapped' || way === 'relayed';
      const producer = isWrapped ? wrapProducer(log.producer(), options) : log.producer();
      return log.exchange(count, () => send(producer, log.topic, [...messages, ...beside]));
    },
  });
}

describe("at the broker's default cap", () => {
  const log = useTopic();
  describe.each([1, 10])('a batch of %i', (count) => {
    walkBatch(log, { cap: DEFAULT_CAP, count });
  });
});

describe('at the default cap of older brokers, without being told', () => {
  walkBatch(useTopic({ cap: OLDER_CAP }), {
    cap: OLDER_CAP,
    ways: ['wrapped'],
    isLowerOfTwo: true,
  });
});

describe("at a topic's own cap, told through maxMessageBytes", () => {
  describe('a small message', () => {
    walkBatch(useTopic({ cap: 2000 }), { cap: 2000 });
  });

  describe('a batch of 1000', () => {
    walkBatch(useTopic({ cap: 320_000 }), { cap: 320_000, count: 1000 });
  });

  const cap = 20_000;
  describe('of 20000 bytes', () => {
    const log = useTopic({ cap });

    describe.each([1, 10])('a batch of %i with timestamps a day apart', (count) => {
      const now = Date.now();
      const more = (at) => ({ timestamp: String(now - at * 86_400_000) });
      walkBatch(log, { cap, count, more });
    });

    describe('sendBatch with one topic twice', () => {
      const call = (producer, topic, messages) =>
        producer.sendBatch({
          topicMessages: [messages.slice(0, 4), messages.slice(4)].map((part) => ({
            topic,
            messages: part,
          })),
        });
      walkBatch(log, { cap, count: 10, call });
    });

    describe('gzip on data that does not compress', () => {
      const compression = kafkajs.CompressionTypes.GZIP;
      const call = (producer, topic, messages) => producer.send({ topic, messages, compression });
      walkBatch(log, { cap, call, ways: ['wrapped'], slack: 16 + 64 + (cap >> 10) });
    });
  });
});

describe('a call that is over the cap bare, and spread over partitions', () => {
  const cap = 20_000;
  const log = useTopic({ cap, partitions: 3 });

  describe('the record that fills a partition', () => {
    const beside = [1, 2].map((partition) => ({ partition, value: NOISE.subarray(0, 15_000) }));
    walkBatch(useTopic({ cap, partitions: 3, only: 0 }), {
      cap,
      beside,
      more: () => ({ partition: 0 }),
    });
  });

  test('keeps the whole context on every record that has room', async () => {
    const { events, options } = listen();
    const producer = wrapProducer(log.producer(), { ...options, maxMessageBytes: cap });
    const messages = Array.from({ length: 30 }, (_, at) => ({
      partition: at % 3,
      value: NOISE.subarray(0, 1000),
    }));

    const arrivals = await log.exchange(30, () =>
      run(CONTEXT, () => producer.send({ topic: log.topic, messages })),
    );

    expect(arrivals.map(({ trace }) => trace)).toEqual(messages.map(() => FIELDS));
    expect(events).toEqual([]);
  });
});

describe('a batch whose records have contexts already', () => {
  const log = useTopic();
  const { traceparent } = FIELDS;

  async function traceparentsAfter(count, size, headersAt) {
    const { events, options } = listen();
    const producer = wrapProducer(log.producer(), options);
    const messages = Array.from({ length: count }, (_, at) => ({
      value: NOISE.subarray(0, size),
      headers: headersAt(at),
    }));
    const arrivals = await log.exchange(count, () => producer.send({ topic: log.topic, messages }));
    return { events, traceparents: arrivals.map(({ trace }) => trace.traceparent) };
  }

  test('is sent as it was measured, when some of them are repeated', async () => {
    const repeated = (at) => (at % 2 ? { traceparent: [traceparent, traceparent] } : undefined);
    const { events, traceparents } = await traceparentsAfter(200, 5150, repeated);
    expect(traceparents.filter((each) => each === traceparent)).toHaveLength(100);
    expect(traceparents.filter((each) => each?.length === 55)).toHaveLength(200);
    expect(events).toEqual([]);
  });

  test('keeps them all, when it is they that take it past the older cap', async () => {
    const { events, traceparents } = await traceparentsAfter(300, 3300, () => ({ traceparent }));
    expect(traceparents).toEqual(Array(300).fill(traceparent));
    expect(events).toEqual([]);
  });

  test('rewrites the b3 header of each before it gives any a traceparent', async () => {
    const b3 = `${CONTEXT.traceId}-${'e5'.repeat(8)}-1`;
    const producer = wrapProducer(log.producer(), listen().options);
    const messages = Array(200).fill({ value: NOISE.subarray(0, 5170), headers: { b3 } });
    const send = () => run(CONTEXT, () => producer.send({ topic: log.topic, messages }));
    const traces = (await log.exchange(200, send)).map(({ trace }) => trace);
    expect(traces.map((trace) => trace.b3)).toEqual(
      Array(200).fill(`${CONTEXT.traceId}-${CONTEXT.spanId}-1`),
    );
    expect(traces.at(-1).traceparent).toBeUndefined();
  });

  test('gives them room before the records that come with none', async () => {
    const lastHalf = (at) => (at >= 100 ? { traceparent } : undefined);
    const { events, traceparents } = await traceparentsAfter(200, 5180, lastHalf);
    expect(traceparents.slice(100)).toEqual(Array(100).fill(traceparent));
    expect(events.length).toBe(traceparents.filter((each) => each === undefined).length);
    expect(events.length).toBeGreaterThan(0);
  });
});
