// Each test starts a broker of its own, and kills it with SIGKILL.
import { afterEach, expect, test } from '@jest/globals';
import amqp from 'amqplib';
import { Kafka, logLevel } from 'kafkajs';
import { setTimeout as sleep } from 'node:timers/promises';
import { current, run } from 'trace-carrier';
import { wrapChannel } from 'trace-carrier/amqplib';
import { wrapProducer } from 'trace-carrier/kafkajs';
import { startLocalBroker } from '../brokers/local.js';
import { kafkajsDriver, startConsumer } from '../contract/drivers/kafkajs.js';
import {
  CONTEXT,
  closing,
  FIELDS,
  fieldsOf,
  OTHER_CONTEXT,
  OTHER_FIELDS,
} from '../contract/rig.js';
import { createTopic, eventually, kafkaClient } from '../support/clients.js';

const TIMEOUT = 600_000;
const defer = closing(afterEach);

async function privateBroker(kind) {
  const broker = await startLocalBroker(kind);
  defer(() => broker.stop());
  return broker;
}

test(
  'unacknowledged messages come back in their contexts after RabbitMQ is killed',
  async () => {
    const broker = await privateBroker('rabbitmq');
    const queue = 'orders';

    async function join() {
      const connection = await amqp.connect(broker.url);
      const state = { deliveries: [], isLost: false };
      connection.on('error', () => (state.isLost = true));
      defer(() => state.isLost || connection.close());
      const channel = wrapChannel(await connection.createConfirmChannel());
      await channel.assertQueue(queue, { durable: true });
      await channel.consume(queue, ({ content, fields, properties }) => {
        const delivery = [String(content), fields.redelivered, properties.headers];
        state.deliveries.push([...delivery, fieldsOf(current())]);
      });
      const send = (context, body) => {
        run(context, () => channel.sendToQueue(queue, Buffer.from(body), { persistent: true }));
        return channel.waitForConfirms();
      };
      return { state, send };
    }

    const before = await join();
    await before.send(CONTEXT, 'a');
    await before.send(OTHER_CONTEXT, 'b');
    await eventually(() => before.state.deliveries.length === 2);
    // Erlang's logs buffer writes for up to two seconds, and the server's durability is not on trial.
    await sleep(2500);
    await broker.kill();
    await eventually(() => before.state.isLost);

    await broker.restart();
    const after = await run(OTHER_CONTEXT, join);
    await after.send(CONTEXT, 'c');
    await eventually(() => after.state.deliveries.some(([body]) => body === 'c'));
    expect(after.state.deliveries).toEqual([
      ['a', true, FIELDS, FIELDS],
      ['b', true, OTHER_FIELDS, OTHER_FIELDS],
      ['c', false, FIELDS, FIELDS],
    ]);
  },
  TIMEOUT,
);

test(
  'a send that is retried while Kafka is down reaches the same consumer in its context',
  async () => {
    const broker = await privateBroker('kafka');
    const topic = await createTopic(kafkaClient(broker.url));
    const retry = { retries: 1000, maxRetryTime: 500 };
    const patient = (config) => new Kafka({ brokers: [broker.url], retry, ...config });

    const { read } = kafkajsDriver();
    const handled = {};
    const eachMessage = async ({ message }) => {
      const { body, headers } = read(message);
      handled[body] = [headers, fieldsOf(current())];
    };
    const quiet = patient({ logLevel: logLevel.NOTHING });
    // After a restart the group waits for the session of its former member to end.
    const session = { sessionTimeout: 6000, heartbeatInterval: 1000, retry };
    const consumer = await run(OTHER_CONTEXT, () =>
      startConsumer(quiet, defer, topic, { eachMessage }, [{}], session),
    );
    const committed = new Promise((resolve) =>
      consumer.on(consumer.events.COMMIT_OFFSETS, resolve),
    );

    let retries = 0;
    const countRetries = ({ log }) => (retries = Math.max(retries, log.retryCount ?? 0));
    const producer = wrapProducer(patient({ logCreator: () => countRetries }).producer({ retry }));
    await producer.connect();
    defer(() => producer.disconnect());
    const send = (context, value) =>
      run(context, () => producer.send({ topic, messages: [{ value }] }));

    await send(OTHER_CONTEXT, 'before');
    await committed;
    retries = 0;
    await broker.kill();
    const during = send(CONTEXT, 'during');
    await eventually(() => retries > 0);
    expect(Object.keys(handled)).toEqual(['before']);

    await broker.restart();
    await during;
    await send(OTHER_CONTEXT, 'after');
    await eventually(() => handled.after, TIMEOUT / 4);
    expect(handled).toEqual({
      before: [OTHER_FIELDS, OTHER_FIELDS],
      during: [FIELDS, FIELDS],
      after: [OTHER_FIELDS, OTHER_FIELDS],
    });
  },
  TIMEOUT,
);
