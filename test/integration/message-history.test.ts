// A message's age and attempt, and whether it was requeued, on each broker that tells them.
import { afterEach, beforeEach, describe, expect, jest, test } from '@jest/globals';
import { jetstream, jetstreamManager } from '@nats-io/jetstream';
import { connect as connectToNats } from '@nats-io/transport-node';
import { metrics } from '@opentelemetry/api';
import { connect } from 'amqplib';
import * as amqp from 'trace-carrier/amqplib';
import * as bull from 'trace-carrier/bullmq';
import * as kafkajs from 'trace-carrier/kafkajs';
import * as nats from 'trace-carrier/nats';
import * as sqs from 'trace-carrier/sqs';
import { openQueue, VERSIONS } from '../contract/drivers/bullmq.js';
import { createQueue } from '../contract/drivers/sqs.js';
import { closing } from '../contract/rig.js';
import {
  brokerAddress,
  createTopic,
  eventually,
  kafkaClient,
  uniqueName,
} from '../support/clients.js';
import { ageOf, historyIn } from '../support/history.js';
import { registerMeters } from '../unit/integrations/opentelemetry/meters.js';
import { registerSdk, setUp, spans, use } from '../unit/integrations/opentelemetry/sdk.js';

const defer = closing(afterEach);
const HOUR = 3_600_000;
let start;
beforeEach(() => void (start = Date.now()));

const spansOf = (operation) => spans.filter(({ name }) => name.startsWith(operation));

async function histories(count) {
  await eventually(() => spansOf('process').filter(({ ended }) => ended).length >= count);
  return spansOf('process').map(historyIn);
}

describe('RabbitMQ', () => {
  let channel, queue;

  async function open(type = 'classic') {
    setUp();
    const connection = await connect(brokerAddress('AMQP_URL'));
    defer(() => connection.close());
    channel = amqp.wrapChannel(await connection.createChannel());
    queue = uniqueName();
    await channel.assertQueue(queue, { durable: true, arguments: { 'x-queue-type': type } });
    defer(() => channel.deleteQueue(queue));
  }

  /** Sends one message, whose deliveries get the answers in turn. Any further one gets an ack. */
  async function deliver(properties, ...answers) {
    channel.sendToQueue(queue, Buffer.from('a'), properties);
    await channel.consume(queue, (message) => {
      if (message) (answers.shift() ?? ack)(message);
    });
  }
  const ack = (message) => channel.ack(message);
  const nack = (message) => channel.nack(message);
  const reject = (message) => channel.reject(message);

  const sentAt = Date.UTC(2024, 0, 1);
  test.each([
    ['a timestamp in seconds', { timestamp: sentAt / 1000 }],
    ['a timestamp in milliseconds', { timestamp: sentAt }],
    [
      'timestamp_in_ms before the timestamp',
      { timestamp: 1, headers: { timestamp_in_ms: sentAt } },
    ],
  ])('the age is from %s', async (_, properties) => {
    await open();
    await deliver(properties);
    expect(await histories(1)).toEqual([{ age: ageOf(sentAt, start) }]);
  });

  test('a classic queue tells of a redelivery, and does not count', async () => {
    await open();
    await deliver({}, nack);
    expect(await histories(2)).toEqual([{ requeued: true }, { redelivered: true }]);
  });

  test('a quorum queue counts the deliveries after a nack and after a reject', async () => {
    await open('quorum');
    await deliver({}, nack, reject);
    const [first, ...later] = await histories(3);
    // Only some releases of the server put a count on a first delivery.
    expect({ ...first, attempt: first.attempt ?? 1 }).toEqual({ attempt: 1, requeued: true });
    expect(later).toEqual([
      { attempt: 2, redelivered: true, requeued: true },
      { attempt: 3, redelivered: true },
    ]);
  });

  test('a count that was forwarded from another queue does not hold', async () => {
    await open();
    await deliver({ headers: { 'x-delivery-count': 4 } });
    expect(await histories(1)).toEqual([{ attempt: 1 }]);
  });

  test.each([
    ['nack(message, false, false)', false, (message) => channel.nack(message, false, false)],
    ['nack(message, true)', true, (message) => channel.nack(message, true)],
    ['reject(message, false)', false, (message) => channel.reject(message, false)],
    ['reject(message, null)', false, (message) => channel.reject(message, null)],
    ['nackAll()', true, () => channel.nackAll()],
    ['nackAll(false)', false, () => channel.nackAll(false)],
  ])('after %s, requeued is %s, as the queue shows', async (_, requeued, answer) => {
    await open();
    await deliver({}, (message) => {
      answer(message);
      channel.sendToQueue(queue, Buffer.from('next'));
    });
    const [first, ...later] = await histories(requeued ? 3 : 2);
    expect(first).toEqual({ requeued });
    expect(later.some(({ redelivered }) => redelivered)).toBe(requeued);
  });
});

describe('Kafka', () => {
  const kafka = kafkaClient();
  const positionIn = ({ attributes }) => [
    attributes['messaging.destination.partition.id'],
    attributes['messaging.kafka.offset'],
  ];

  test("a send's position is the one that a bare consumer reads, and a record has its age", async () => {
    setUp();
    const [wide, narrow] = await Promise.all([
      createTopic(kafka, { numPartitions: 2 }),
      createTopic(kafka),
    ]);
    const producer = kafkajs.wrapProducer(kafka.producer());
    const consumer = kafka.consumer({ groupId: wide, maxWaitTimeInMs: 100 });
    for (const client of [producer, consumer]) defer(() => client.disconnect());
    await Promise.all([producer.connect(), consumer.connect()]);

    const sentAt = start - HOUR;
    const to = (...partitions) =>
      partitions.map((partition) => ({ value: 'a', partition, timestamp: `${sentAt}` }));
    const any = undefined;
    await producer.send({ topic: wide, messages: to(any) });
    await producer.send({ topic: wide, messages: to(1, 0, 1, 0, 0) });
    await producer.sendBatch({
      topicMessages: [
        { topic: narrow, messages: to(any, any) },
        { topic: wide, messages: to(0, 1) },
        { topic: narrow, messages: to(any) },
      ],
    });
    const told = spansOf('send');
    // The partitioner takes turns, so these go to both partitions, and the answer cannot tell which.
    await producer.send({ topic: wide, messages: to(any, any, 1) });
    await producer.send({ topic: narrow, messages: to(any), acks: 0 });
    expect(spansOf('send').slice(told.length).map(positionIn)).toEqual([
      [undefined, undefined],
      [undefined, undefined],
      ['1', undefined],
      [undefined, undefined],
    ]);

    const read = new Map();
    await consumer.subscribe({ topics: [wide, narrow], fromBeginning: true });
    await consumer.run({
      async eachMessage({ partition, message }) {
        const spanId = `${message.headers.traceparent}`.split('-')[2];
        read.set(spanId, [`${partition}`, Number(message.offset)]);
        kafkajs.withMessage(message, () => {});
      },
    });
    expect(await histories(15)).toEqual(Array(15).fill({ age: ageOf(sentAt, start) }));
    expect(told).toHaveLength(11);
    expect(told.map(positionIn)).toEqual(told.map((span) => read.get(span.spanContext().spanId)));
  });
});

describe('SQS', () => {
  async function open() {
    const queue = await createQueue(defer);
    const client = sqs.wrapClient(await queue.producer(), { traceHeader: 'never' });
    await queue.send(client, { MessageBody: 'a' });
    return async (input = {}) =>
      (await queue.take(1, client, { VisibilityTimeout: 0, ...input }))[0];
  }

  test('each receive is an attempt', async () => {
    setUp();
    const receive = await open();
    const messages = [await receive(), await receive({ AttributeNames: ['SenderId'] })];
    const since = Date.now();
    for (const message of messages) sqs.withMessage(message, () => {});
    const age = ageOf(Number(messages[0].Attributes.SentTimestamp), since);
    expect(await histories(2)).toEqual([
      { age, attempt: 1 },
      { age, attempt: 2, redelivered: true },
    ]);
  });

  test('the two attributes are asked for only while something records them', async () => {
    const receive = await open();
    const names = async () => Object.keys((await receive()).Attributes ?? {}).sort();
    expect(await names()).toEqual([]);
    registerSdk();
    use({ spans: false });
    expect(await names()).toEqual([]);
    registerMeters();
    defer(() => metrics.disable());
    expect(await names()).toEqual(['ApproximateReceiveCount', 'SentTimestamp']);
  });
});

describe('NATS', () => {
  async function open() {
    setUp();
    const connection = await connectToNats({ servers: brokerAddress('NATS_URL') });
    defer(() => connection.close());
    return connection;
  }

  test('JetStream counts deliveries, and a nak requeues but a term does not', async () => {
    const connection = await open();
    const name = uniqueName();
    const manager = await jetstreamManager(connection);
    await manager.streams.add({ name, subjects: [name], storage: 'memory' });
    defer(() => manager.streams.delete(name));
    await manager.consumers.add(name, { durable_name: name, ack_policy: 'explicit' });
    await jetstream(connection).publish(name, 'a');

    const consumer = await jetstream(connection).consumers.get(name, name);
    const stored = await manager.streams.getMessage(name, { seq: 1 });
    const since = Date.now();
    for (const answer of ['nak', 'term']) {
      const message = await consumer.next();
      nats.withMessage(message, () => message[answer]());
    }
    nats.withMessage(stored, () => {});
    const age = ageOf(stored.time.getTime(), since);
    expect(await histories(3)).toEqual([
      { age, attempt: 1, requeued: true },
      { age, attempt: 2, redelivered: true, requeued: false },
      { age },
    ]);
  });

  test('a core message tells nothing', async () => {
    const connection = nats.wrapConnection(await open());
    const subject = uniqueName();
    connection.subscribe(subject, { callback() {} });
    connection.publish(subject, 'a', { reply: 'a.b.c.d.5.6.7.8.9' });
    expect(await histories(1)).toEqual([{}]);
  });
});

test.each(VERSIONS)("BullMQ %d counts a job's attempts", async (_, bullmq) => {
  setUp();
  const place = await openQueue(bullmq, defer);
  const timestamp = start - HOUR;
  await place.bare.add('job', 'a', { attempts: 2, timestamp });
  const processor = jest.fn(async () => {}).mockRejectedValueOnce(new Error('once'));
  await place.worker(bull.wrapHandler(processor));
  expect(await histories(2)).toEqual([
    { age: ageOf(timestamp, start), attempt: 1 },
    { age: ageOf(timestamp, start), attempt: 2, redelivered: true },
  ]);
});
