import { expect, test } from '@jest/globals';
import kafkajs from 'kafkajs';
import { current, run } from 'trace-carrier';
import { withMessage, wrapBatchHandler, wrapProducer } from 'trace-carrier/kafkajs';
import { batches, expectNoMessage } from '../contract/batches.js';
import { kafkajsDriver, startConsumer } from '../contract/drivers/kafkajs.js';
import { contract } from '../contract/index.js';
import { CONTEXT, FIELDS, fieldsOf, OTHER_CONTEXT, OTHER_FIELDS } from '../contract/rig.js';
import { eventually, uniqueName } from '../support/clients.js';
import { deepFreeze } from '../support/values.js';

contract(kafkajsDriver(), (rig) => {
  const consume = (config, wrappings, own?) =>
    startConsumer(rig.place.kafka, rig.defer, rig.place.name, config, wrappings, own);

  batches(rig, (messages) => ({ batch: { topic: rig.place.name, partition: 0, messages } }));

  test('traces a tombstone, which stays one', async () => {
    let seen;
    await rig.place.consume(async () => void (seen = fieldsOf(current())), [{}]);
    const producer = await rig.producer({});
    await run(CONTEXT, () => rig.place.send(producer, { key: 'gone', value: null }));

    const [message] = await rig.place.take(1);
    const { headers } = rig.driver.read(message);
    expect([message.key.toString(), message.value]).toEqual(['gone', null]);
    rig.expectContinued(headers, 'PRODUCER');
    rig.expectContinued(await eventually(() => seen), 'CONSUMER', headers);
  });

  test("keeps a compressed record's key, timestamp, bytes and repeated headers", async () => {
    const producer = await rig.producer({});
    const [value, timestamp] = [Buffer.from([0, 255]), String(Date.now() - 1000)];
    const headers = { tag: ['a', Buffer.from('b')], traceparent: ['junk', FIELDS.traceparent] };
    const messages = [{ key: 'k', value, timestamp, headers }];
    const compression = kafkajs.CompressionTypes.GZIP;
    await run(CONTEXT, () => producer.send({ topic: rig.place.name, messages, compression }));

    const [message] = await rig.place.take(1);
    expect(message).toMatchObject({ key: Buffer.from('k'), value, timestamp });
    const expected = { ...FIELDS, tag: ['a', 'b'] };
    rig.expectContinued(rig.driver.read(message).headers, 'PRODUCER', expected);
  });

  test('traces every entry of a frozen sendBatch, in order', async () => {
    const { sendBatch } = await rig.producer({});
    const topic = rig.place.name;
    const topicMessages = [
      { topic, messages: [{ value: 'a' }, { value: 'b', headers: OTHER_FIELDS }] },
      { topic, messages: [] },
      { topic, messages: [{ value: 'c' }] },
    ];
    const result = await run(CONTEXT, () => sendBatch(deepFreeze({ topicMessages })));
    expect(result).toMatchObject([{ topicName: topic, errorCode: 0 }]);

    const [a, b, c] = (await rig.place.take(3)).map(rig.driver.read);
    expect([a.body, b.body, c.body]).toEqual(['a', 'b', 'c']);
    rig.expectContinued(a.headers, 'PRODUCER');
    expect(b.headers).toEqual(OTHER_FIELDS);
    rig.expectContinued(c.headers, 'PRODUCER');
  });

  test('traces each send of a transaction in the context of that send', async () => {
    const config = { transactionalId: uniqueName(), idempotent: true, maxInFlightRequests: 1 };
    const producer = wrapProducer(await rig.place.producer(config));
    const transaction = await run(OTHER_CONTEXT, () => producer.transaction());
    const topicMessages = [{ topic: rig.place.name, messages: [{ value: 'b' }] }];
    await run(CONTEXT, () => rig.place.send(transaction, { value: 'a' }));
    await transaction.sendBatch({ topicMessages });
    await transaction.commit();

    const [sent, batched] = await rig.wire(2);
    rig.expectContinued(sent, 'PRODUCER');
    rig.expectStarted(batched, 'PRODUCER');
    expect(transaction.isActive()).toBe(false);
  });

  test.each([
    ['a wrapped consumer', (handler) => handler, [{}]],
    ['wrapBatchHandler', wrapBatchHandler, []],
    ['both', wrapBatchHandler, [{}]],
  ])("runs eachBatch in no message's context with %s", async (_, wrap, wrappings) => {
    const { note, seen } = rig.observer();
    const around = [];
    const eachBatch = wrap(async ({ batch, heartbeat }) => {
      await heartbeat();
      around.push(fieldsOf(current()));
      await Promise.all(batch.messages.map((message) => withMessage(message, () => note(message))));
    });
    await run(OTHER_CONTEXT, () => consume(deepFreeze({ eachBatch }), wrappings));
    const mixed = [{ value: 'a', headers: FIELDS }, { value: 'b' }];
    await rig.place.sendBatch(await rig.producer(), mixed);

    const { a, b } = await seen(2);
    expect(around).toHaveLength(1);
    expectNoMessage(rig, around[0]);
    rig.expectContinued(a, 'CONSUMER');
    rig.expectStarted(b, 'CONSUMER');
  });

  test('reads the message in the argument of eachMessage, when it is given whole', async () => {
    const { note, seen } = rig.observer();
    await rig.place.consume((payload) => withMessage(payload, () => note(payload.message)), []);
    await rig.sendBare({ hello: FIELDS });
    rig.expectContinued((await seen(1)).hello, 'CONSUMER');
  });

  test("applies a wrapped consumer's restart to each message of eachBatch", async () => {
    const { note, seen } = rig.observer();
    const eachBatch = ({ batch }) =>
      Promise.all(batch.messages.map((message) => withMessage(message, () => note(message))));
    await consume({ eachBatch }, [{ mode: 'restart' }]);
    await rig.sendBare({ hello: { ...FIELDS, baggage: 'role=admin' } });
    rig.expectStarted((await seen(1)).hello, 'CONSUMER');
  });

  test('crashes a wrapped consumer with the very error of its handler', async () => {
    const error = new kafkajs.KafkaJSNonRetriableError('the very one');
    const consumer = await consume({ eachMessage: () => Promise.reject(error) }, [{}]);
    const crash = new Promise((resolve) => consumer.on(consumer.events.CRASH, resolve));
    await rig.sendBare({ hello: FIELDS });
    const reported = (await crash).payload.error;
    expect(reported.cause ?? reported).toBe(error);
  });
});
