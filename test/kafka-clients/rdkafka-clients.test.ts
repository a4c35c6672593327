// What the contract does not ask: callbacks, the HighLevelProducer, reports, streams and other clients.
import confluent from '@confluentinc/kafka-javascript';
import { describe, expect, test } from '@jest/globals';
import { SpanStatusCode } from '@opentelemetry/api';
import { once } from 'node:events';
import rdkafka from 'node-rdkafka';
import { current, run } from 'trace-carrier';
import { withMessages, wrapConsumer, wrapProducer } from 'trace-carrier/rdkafka';
import {
  call,
  consumerConfig,
  producerConfig,
  rdkafkaDriver,
  startFlowing,
} from '../contract/drivers/rdkafka.js';
import {
  CONTEXT,
  FIELDS,
  fieldsOf,
  OTHER_CONTEXT,
  OTHER_FIELDS,
  type Rig,
  withRig,
} from '../contract/rig.js';
import { recorded } from '../contract/settings.js';
import { eventually } from '../support/clients.js';
import { exchanges } from './exchange.js';
import { COUNT, expectOwnTraces, MESSAGES, readers, writeAll } from './streams.js';

const value = Buffer.from('hello');
/** The client lets this through if its own cap is raised, and the broker then refuses it. */
const TOO_LARGE = Buffer.alloc(1_100_000);
const RAISED = { 'message.max.bytes': 2_000_000 };

describe.each([
  { name: 'node-rdkafka', library: rdkafka },
  { name: 'Confluent’s native API', library: confluent },
])('$name', ({ library }) => {
  function cases(rig: Rig) {
    describe('a consumer', () => consumers(rig));
    describe('a HighLevelProducer', () => highLevel(rig, library));
    describe('delivery reports', () => reports(rig));
    describe('streams', () => streams(rig, library));
  }
  withRig(rdkafkaDriver(library), cases);
});

describe('node-rdkafka and other clients', () => exchanges(rdkafkaDriver(rdkafka)));

function consumers(rig: Rig) {
  const messages = { a: FIELDS, b: undefined, c: OTHER_FIELDS };

  function expectEachInItsOwn(seen) {
    rig.expectContinued(seen.a, 'CONSUMER');
    rig.expectStarted(seen.b, 'CONSUMER');
    rig.expectContinued(seen.c, 'CONSUMER', OTHER_FIELDS);
  }

  test('runs a listener and the callback of consume in the message’s context, under one span', async () => {
    const [listener, callback] = [rig.observer(), rig.observer()];
    const consumer = (await rig.place.consumer({})).on('data', listener.note);
    const { name, start } = rig.place;
    run(OTHER_CONTEXT, () => startFlowing(consumer, name, start, (_, each) => callback.note(each)));
    await rig.sendBare(messages);
    expectEachInItsOwn(await listener.seen(3));
    expectEachInItsOwn(await callback.seen(3));
    expect(recorded('CONSUMER')).toHaveLength(rig.setting.recordsSpans ? 3 : 0);
  });

  test('gives a list to consume(count), whose messages withMessages enters', async () => {
    await rig.sendBare(messages);
    const consumer = await rig.place.consumer({});
    consumer.setDefaultConsumeTimeout(10_000);
    consumer.assign([{ topic: rig.place.name, partition: 0, offset: rig.place.start }]);
    const observer = rig.observer();
    const list = await run(OTHER_CONTEXT, () => call(consumer, 'consume', 3));
    for await (const message of withMessages(list)) await observer.note(message);
    expectEachInItsOwn(await observer.seen(3));
  });
}

function highLevel(rig: Rig, library) {
  async function newProducer() {
    const producer = wrapProducer(await rig.place.producer(RAISED, library.HighLevelProducer));
    producer.setPollInterval(1);
    return producer;
  }

  test('traces both forms of produce, after a serializer that waits', async () => {
    const producer = await newProducer();
    producer.setValueSerializer(async (text) => Buffer.from(text));
    const produce = (...args) => call(producer, 'produce', rig.place.name, null, ...args);
    const offsets = await Promise.all([
      run(CONTEXT, () => produce('a', 'key', null, [{ own: 'yes' }])),
      run(OTHER_CONTEXT, () => produce('b', 'key', null)),
    ]);
    expect(offsets).toEqual([rig.place.start, rig.place.start + 1]);
    const [first, second] = await rig.wire(2);
    rig.expectContinued(first, 'PRODUCER', { ...FIELDS, own: 'yes' });
    rig.expectContinued(second, 'PRODUCER', OTHER_FIELDS);
  });

  test('calls back with the broker’s error, in the caller’s context', async () => {
    const producer = await newProducer();
    const answer = await new Promise((resolve) => {
      const callback = (error) => resolve([error.message, fieldsOf(current())]);
      run(CONTEXT, () => producer.produce(rig.place.name, null, TOO_LARGE, null, null, callback));
    });
    expect(answer).toEqual([expect.stringContaining('too large'), FIELDS]);
    if (!rig.setting.recordsSpans) return;
    expect(recorded('PRODUCER')).toMatchObject([{ status: { code: SpanStatusCode.ERROR } }]);
  });
}

function reports(rig: Rig) {
  /** A producer, and what polls it until it has given some number of reports. */
  async function reporting(config, wrap = wrapProducer) {
    const producer = wrap(await rig.place.producer(config));
    const heard = [];
    producer.on('delivery-report', (error, report) => {
      heard.push({ error, report, fields: fieldsOf(current()) });
    });
    const reported = (count) => eventually(() => producer.poll() && heard.length >= count && heard);
    return { producer, heard, reported };
  }

  test.each(['dr_cb', 'dr_msg_cb'])('with %s, are those of the bare client', async (setting) => {
    const opaques = [undefined, null, 0, 'text', Object.freeze({ id: 1 })];
    const lists = [];
    for (const wrap of [(producer) => producer, wrapProducer]) {
      const { producer, reported } = await reporting({ [setting]: true }, wrap);
      for (const opaque of opaques) rig.place.send(producer, { value, key: 'key', opaque });
      const heard = await reported(opaques.length);
      expect(heard.at(-1).report.opaque).toBe(opaques.at(-1));
      lists.push(heard.map(({ error, report }) => [error, { ...report, offset: 0, timestamp: 0 }]));
    }
    expect(lists[1]).toStrictEqual(lists[0]);
  });

  test('each come in the context of their own send', async () => {
    const { producer, reported } = await reporting({ dr_cb: true });
    for (const context of [CONTEXT, undefined, OTHER_CONTEXT]) {
      run(context, () => rig.place.send(producer, { value }));
    }
    const heard = await run(CONTEXT, () => reported(3));
    expect(heard.map(({ fields }) => fields)).toEqual([FIELDS, undefined, OTHER_FIELDS]);
  });

  test('are not turned on, and a span does not wait for one', async () => {
    const { producer, heard } = await reporting({});
    run(CONTEXT, () => rig.place.send(producer, { value, opaque: 'mine' }));
    expect(recorded('PRODUCER').filter(({ ended }) => !ended)).toEqual([]);
    rig.expectContinued((await rig.wire())[0], 'PRODUCER');
    await call(producer, 'flush', 10_000);
    await call(producer.poll(), 'disconnect');
    expect(heard).toEqual([]);
  });

  if (!rig.setting.recordsSpans) return;

  test.each(['dr_cb', 'dr_msg_cb'])('with %s, end a span at its position', async (setting) => {
    const { producer, reported } = await reporting({ [setting]: true });
    rig.place.send(producer, { value });
    rig.place.send(producer, { value });
    expect(recorded('PRODUCER').map(({ ended }) => ended)).toEqual([false, false]);
    await reported(2);
    expect(recorded('PRODUCER')).toMatchObject(
      (await rig.place.take(2)).map(({ offset }) => ({
        ended: true,
        status: { code: SpanStatusCode.UNSET },
        attributes: { 'messaging.destination.partition.id': '0', 'messaging.kafka.offset': offset },
      })),
    );
  });

  test('fail the span of the message that the broker refuses, and no other', async () => {
    const { producer, reported } = await reporting({ ...RAISED, dr_cb: true });
    rig.place.send(producer, { value: TOO_LARGE, opaque: 'large' });
    const [{ error, report }] = await reported(1);
    rig.place.send(producer, { value });
    await reported(2);

    expect([error.message, report.opaque]).toEqual([expect.stringContaining('too large'), 'large']);
    const [refused, delivered] = recorded('PRODUCER');
    expect(refused).toMatchObject({ ended: true, status: { code: SpanStatusCode.ERROR } });
    expect([error.name, error.constructor.name]).toContain(refused.attributes['error.type']);
    expect(refused.attributes).not.toHaveProperty(['messaging.kafka.offset']);
    expect(delivered.status).toEqual({ code: SpanStatusCode.UNSET });
  });

  test('that are only for errors keep no span open', async () => {
    const { producer } = await reporting({ dr_cb: true, 'delivery.report.only.error': true });
    rig.place.send(producer, { value });
    expect(recorded('PRODUCER')).toMatchObject([{ ended: true }]);
  });
}

function streams(rig: Rig, library) {
  test.each([
    ['bytes', false, (body) => body],
    ['objects', true, (body) => ({ topic: rig.place.name, value: Buffer.from(body) })],
  ])('a stream of %s sends each in its writer’s trace', async (_, objectMode, chunkOf) => {
    const topic = rig.place.name;
    const options = { topic, objectMode, connectOptions: { topic } };
    const open = () => library.Producer.createWriteStream(producerConfig(), {}, options);
    const stream = wrapProducer(run(OTHER_CONTEXT, open));
    const closed = once(stream.producer, 'disconnected');
    await writeAll(stream, chunkOf);
    expectOwnTraces(rig, await rig.wire(COUNT), 'PRODUCER');
    await closed;
  });

  test.each(readers(withMessages))('a stream gives %s each message’s trace', async (_, read) => {
    await rig.sendBare(MESSAGES);
    const { name, start } = rig.place;
    const options = {
      topics: [name],
      waitInterval: 5,
      fetchSize: 8,
      connectOptions: { topic: name },
    };
    const observer = rig.observer();

    await run(OTHER_CONTEXT, () => {
      const config = { ...consumerConfig(), rebalance_cb: assignFromStart };
      const stream = wrapConsumer(library.KafkaConsumer.createReadStream(config, {}, options));
      stream.consumer.setDefaultConsumeTimeout(20);
      const closed = once(stream.consumer, 'disconnected');
      rig.defer(() => (stream.destroy(), closed));
      return read(stream, observer.note);
    });
    expectOwnTraces(rig, Object.values(await observer.seen(COUNT)), 'CONSUMER');

    function assignFromStart({ code }) {
      if (code !== library.CODES.ERRORS.ERR__ASSIGN_PARTITIONS) return void this.unassign();
      this.assign([{ topic: name, partition: 0, offset: start }]);
    }
  });
}
