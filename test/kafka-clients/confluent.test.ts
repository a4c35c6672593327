import confluent from '@confluentinc/kafka-javascript';
import { describe, expect, test } from '@jest/globals';
import { setImmediate } from 'node:timers/promises';
import { current, run } from 'trace-carrier';
import {
  inject,
  withMessage,
  wrapConsumer,
  wrapHandler,
  wrapKafka,
  wrapProducer,
} from 'trace-carrier/kafkajs';
import { eventually, uniqueName } from '../support/clients.js';
import {
  contextOf,
  deepFreeze,
  listen,
  OTHER_TRACEPARENT,
  TRACE_ID,
  TRACEPARENT,
} from '../support/values.js';
import { BROKERS, closeLater, CONTEXT, FIELDS, fieldsOf, headersOn, topicWith } from './wire.js';

const { Kafka, logLevel } = confluent.KafkaJS;
const kafka = new Kafka({ kafkaJS: { brokers: BROKERS.split(','), logLevel: logLevel.NOTHING } });

async function connected(client) {
  await client.connect();
  closeLater(() => client.disconnect());
  return client;
}
const producerWith = (config = {}) => connected(kafka.producer(config));

/** Options that count how many times a message is traced. */
function counting() {
  const counter = { count: 0, mode: () => (counter.count++, 'participate') };
  return { counter, options: { mode: counter.mode } };
}

describe('Confluent’s KafkaJS-style producer', () => {
  test('send adds the context and keeps the other headers', async () => {
    const topic = await topicWith();
    const producer = wrapProducer(await producerWith());
    const messages = [{ value: 'a', headers: { tag: ['x', 'y'] } }, { value: null }];
    const result = await run(CONTEXT, () => producer.send(deepFreeze({ topic, messages })));
    expect(result).toMatchObject([{ topicName: topic, baseOffset: '0' }]);
    expect(await headersOn(topic, 2)).toEqual([{ tag: ['x', 'y'], ...FIELDS }, FIELDS]);
  });

  test('sendBatch, which calls send, traces each message once, also when wrapped twice', async () => {
    const topics = [await topicWith(), await topicWith()];
    const { counter, options } = counting();
    const producer = wrapProducer(wrapProducer(await producerWith(), options), options);
    const topicMessages = topics.map((topic) => ({ topic, messages: [{ value: 'a' }] }));
    await run(CONTEXT, () => producer.sendBatch({ topicMessages }));

    const sent = (await Promise.all(topics.map((topic) => headersOn(topic)))).flat();
    const child = { ...FIELDS, traceparent: expect.stringContaining(TRACE_ID) };
    expect(sent).toEqual([child, child]);
    expect(new Set([TRACEPARENT, ...sent.map(({ traceparent }) => traceparent)]).size).toBe(3);
    expect(counter.count).toBe(2);
  });

  test('transactions, which are the producer itself, trace each message once', async () => {
    const topic = await topicWith();
    const { counter, options } = counting();
    const config = { 'transactional.id': uniqueName() };
    const producer = wrapProducer(await producerWith(config), options);
    for (const end of ['abort', 'commit']) {
      const transaction = await producer.transaction();
      const record = () => ({ topic, messages: [{ value: 'a', headers: { end } }] });
      await run(CONTEXT, () => transaction.send(record()));
      await run(CONTEXT, () => transaction.sendBatch({ topicMessages: [record()] }));
      await transaction[end]();
    }
    const child = { ...FIELDS, end: 'commit', traceparent: expect.stringContaining(TRACE_ID) };
    expect(await headersOn(topic, 2)).toEqual([child, child]);
    expect(counter.count).toBe(4);
  });

  test('a bare producer sends what inject returns', async () => {
    const topic = await topicWith();
    await (await producerWith()).send({ topic, messages: [inject(CONTEXT, { value: 'a' })] });
    expect(await headersOn(topic)).toEqual([FIELDS]);
  });

  test('a value that is left to a serializer gets the context', async () => {
    const topic = await topicWith();
    const serializer = {
      serialize: async (_, value) => Buffer.from(JSON.stringify(value)),
      setClusterIdResolver() {},
      close() {},
    };
    const config = { 'js.value.serializer.builder': { build: (given) => [serializer, given] } };
    const producer = wrapProducer(await producerWith(config));
    await run(CONTEXT, () => producer.send({ topic, messages: [{ value: { id: 1 } }] }));
    expect(await headersOn(topic)).toEqual([FIELDS]);
  });

  test('a call that is larger than the cap, of records that are not, loses nothing', async () => {
    const topic = await topicWith();
    const producer = wrapProducer(await producerWith());
    const messages = [499_950, 499_950].map((bytes) => ({ value: Buffer.alloc(bytes) }));
    await run(CONTEXT, () => producer.send({ topic, messages }));
    expect(await headersOn(topic, 2)).toEqual([FIELDS, FIELDS]);
  });
});

describe.each([
  { cap: 1_000_000, config: {}, options: {} },
  { cap: 5000, config: { 'message.max.bytes': 5000 }, options: { maxMessageBytes: 5000 } },
])('up to the client’s own cap of $cap bytes', ({ cap, config, options }) => {
  /** What librdkafka allows for a record besides its key, value and headers. */
  const largest = cap - 36;
  const TOO_LARGE = { code: confluent.CODES.ERRORS.ERR_MSG_SIZE_TOO_LARGE };
  const send = (producer, topic, bytes, headers = undefined) =>
    run(CONTEXT, () =>
      producer.send({ topic, messages: [{ value: Buffer.alloc(bytes), headers }] }),
    );

  test('the wrapped producer refuses what the bare one refuses', async () => {
    const topic = await topicWith();
    const bare = await producerWith(config);
    await send(bare, topic, largest);
    await expect(send(bare, topic, largest + 1)).rejects.toMatchObject(TOO_LARGE);
    await expect(send(bare, topic, largest, FIELDS)).rejects.toMatchObject(TOO_LARGE);
    const wrapped = wrapProducer(bare, { ...options, ...listen().options });
    await expect(send(wrapped, topic, largest + 1)).rejects.toMatchObject(TOO_LARGE);
  });

  test('every size is delivered, with fields shed in order and each loss reported', async () => {
    const topic = await topicWith();
    const { events, options: listening } = listen();
    const producer = wrapProducer(await producerWith(config), { ...options, ...listening });
    const lost = [];
    for (let bytes = largest - 150; bytes <= largest; bytes++) {
      await send(producer, topic, bytes);
      lost.push(events.splice(0).map(({ field }) => field));
    }

    const sent = await headersOn(topic, lost.length);
    sent.forEach((headers, at) => {
      expect(FIELDS).toMatchObject(headers);
      const missing = Object.keys(FIELDS).filter((field) => !(field in headers));
      // The rest cannot go without a traceparent, so one event stands for them all.
      expect(lost[at]).toEqual(
        expect.arrayContaining(headers.traceparent ? missing : ['traceparent']),
      );
    });
    const stages = sent.map((headers) => Object.keys(headers).sort().join());
    expect(stages.filter((stage, at) => stage !== stages[at - 1])).toEqual([
      'baggage,traceparent,tracestate',
      'traceparent,tracestate',
      'traceparent',
      '',
    ]);
  });
});

describe('Confluent’s KafkaJS-style consumer', () => {
  const OTHER = { traceparent: OTHER_TRACEPARENT, tracestate: '', baggage: '' };

  /** Consumes three records, from within a trace that none of them may join. */
  async function consume(options, handlers) {
    const topic = await topicWith(
      { value: 'a', headers: FIELDS },
      { value: 'b', headers: { traceparent: [TRACEPARENT, OTHER_TRACEPARENT] } },
      { value: 'c' },
    );
    const bare = kafka.consumer({ kafkaJS: { groupId: uniqueName(), fromBeginning: true } });
    const consumer = await connected(wrapConsumer(bare, { startTraces: false, ...options }));
    await consumer.subscribe({ topic });
    const seen = [];
    const record = async () => {
      await setImmediate();
      seen.push(fieldsOf(current()));
    };
    const starter = contextOf(`00-${'e5'.repeat(16)}-${'f6'.repeat(8)}-01`);
    await run(starter, () => consumer.run(handlers(record)));
    await eventually(() => seen.length === 3);
    return seen;
  }

  test('eachMessage runs in each message’s context', async () => {
    expect(await consume({}, (eachMessage) => ({ eachMessage }))).toEqual([
      FIELDS,
      OTHER,
      undefined,
    ]);
  });

  test('a wrapped handler on a wrapped consumer is traced once', async () => {
    const { counter, options } = counting();
    const seen = await consume(options, (record) => ({
      eachMessage: wrapHandler(record, options),
    }));
    expect(seen[0].traceparent).toContain(TRACE_ID);
    expect(seen[0].traceparent).not.toBe(TRACEPARENT);
    expect(counter.count).toBe(3);
  });

  test('eachBatch runs in no context, and withMessage enters each message’s', async () => {
    const around = new Set();
    const seen = await consume({}, (record) => ({
      async eachBatch({ batch }) {
        around.add(current());
        for (const message of batch.messages)
          await withMessage(message, record, { startTraces: false });
      },
    }));
    expect(seen).toEqual([FIELDS, OTHER, undefined]);
    expect([...around]).toEqual([undefined]);
  });
});

test('wrapKafka traces the producers and consumers that Confluent’s Kafka makes', async () => {
  const topic = await topicWith();
  const kafkaJS = { brokers: BROKERS.split(','), logLevel: logLevel.NOTHING };
  const root = wrapKafka(new Kafka({ kafkaJS }));
  const producer = await connected(root.producer());
  await run(CONTEXT, () => producer.send({ topic, messages: [{ value: 'a' }] }));

  const config = { kafkaJS: { groupId: uniqueName(), fromBeginning: true } };
  const consumer = await connected(root.consumer(config));
  await consumer.subscribe({ topics: [topic] });
  let seen;
  await consumer.run({ eachMessage: async () => void (seen = current()) });
  expect(await eventually(() => seen)).toEqual(CONTEXT);
});
