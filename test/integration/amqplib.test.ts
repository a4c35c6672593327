import { describe, expect, jest, test } from '@jest/globals';
import { createRequire } from 'node:module';
import { promisify } from 'node:util';
import { current, run } from 'trace-carrier';
import { inject, withMessage, wrapChannel, wrapHandler } from 'trace-carrier/amqplib';
import { amqplibDriver } from '../contract/drivers/amqplib.js';
import { contract } from '../contract/index.js';
import { CONTEXT, FIELDS, fieldsOf, OTHER_CONTEXT, type Rig } from '../contract/rig.js';
import { brokerAddress, eventually, uniqueName } from '../support/clients.js';
import { deepFreeze } from '../support/values.js';

const require = createRequire(import.meta.url);
const BODY = Buffer.from('hello');

describe.each(['amqplib', 'amqplib-0.10'])('%s', (version) => {
  contract(amqplibDriver(require(version)), (rig) => {
    channels(rig);
    callbackApi(rig, require(`${version}/callback_api`));
  });
});

function channels(rig: Rig) {
  const confirmChannel = async () => wrapChannel(await rig.place.producer('createConfirmChannel'));

  test('traces publish to an exchange, with no options', async () => {
    const key = uniqueName();
    await rig.place.bare.bindQueue(rig.place.name, 'amq.direct', key);
    const channel = await rig.producer({});
    expect(run(CONTEXT, () => channel.publish('amq.direct', key, BODY))).toBe(true);
    rig.expectContinued((await rig.wire())[0], 'PRODUCER');
  });

  test('sends the other properties and headers as the bare channel does', async () => {
    const own = { count: 3, bytes: Buffer.from([0, 255]), nested: { list: [true, null, 'é'] } };
    const headers = Object.assign(Object.create({ inherited: 'yes' }), own);
    const options = deepFreeze({ headers, persistent: true, messageId: 'm', CC: ['elsewhere'] });
    const properties = [];
    for (const channel of [await rig.producer(), await rig.producer({})]) {
      run(CONTEXT, () => channel.sendToQueue(rig.place.name, BODY, options));
      properties.push((await rig.place.take(1))[0].properties);
    }
    const [bare, wrapped] = properties;
    expect(bare).toMatchObject({ deliveryMode: 2, headers: { inherited: 'yes', count: 3 } });
    expect({ ...wrapped, headers: bare.headers }).toEqual(bare);
    rig.expectContinued(wrapped.headers, 'PRODUCER', { ...bare.headers, ...FIELDS });
  });

  test('returns the backpressure boolean', async () => {
    const channel = await rig.producer({});
    const send = () => run(CONTEXT, () => channel.sendToQueue(rig.place.name, BODY));
    const answers = [send()];
    while (answers.at(-1) && answers.length < 10_000) answers.push(send());
    expect([answers[0], answers.at(-1)]).toEqual([true, false]);
    await new Promise((resolve) => channel.once('drain', resolve));
  });

  test('confirms each message of a confirm channel, with or without a callback', async () => {
    const channel = await confirmChannel();
    const confirmed = jest.fn();
    const answers = run(CONTEXT, () => [
      channel.sendToQueue(rig.place.name, BODY, undefined, confirmed),
      channel.publish('', rig.place.name, BODY, {}, confirmed),
      channel.sendToQueue(rig.place.name, BODY),
    ]);
    await channel.waitForConfirms();
    expect(answers).toEqual([true, true, true]);
    expect(confirmed.mock.calls).toEqual([[null], [null]]);
    for (const headers of await rig.wire(3)) rig.expectContinued(headers, 'PRODUCER');
  });

  test("passes the broker's nack to the callback of a confirm channel", async () => {
    const channel = await confirmChannel();
    const full = { exclusive: true, maxLength: 0, overflow: 'reject-publish' };
    const { queue } = await channel.assertQueue('', full);
    const sending = promisify(channel.sendToQueue).call(channel, queue, BODY, {});
    await expect(sending).rejects.toThrow('message nacked');
  });

  test.each([
    ['a wrapped channel', (handler) => rig.place.consume(handler, [{}])],
    ['wrapHandler', (handler) => rig.place.consume(wrapHandler(handler), [])],
  ])('passes the null of a cancelled consumer through %s, in no context', async (_, consume) => {
    const calls = [];
    await run(OTHER_CONTEXT, () => consume((...args) => void calls.push([args, current()])));
    await rig.place.bare.deleteQueue(rig.place.name);
    await eventually(() => calls.length);
    expect(calls).toEqual([[[null], undefined]]);
  });

  test('passes the options of consume on, returns its tag, and acknowledges nothing', async () => {
    const channel = await rig.producer({});
    const handler = jest.fn();
    const consumerTag = uniqueName();
    expect(await channel.consume(rig.place.name, handler, { consumerTag })).toEqual({
      consumerTag,
    });
    await rig.sendBare({ hello: FIELDS });
    await eventually(() => handler.mock.calls.length);
    await channel.cancel(consumerTag);
    await channel.recover();
    const [again] = await rig.place.take(1);
    expect(again.fields.redelivered).toBe(true);
  });

  test('injects into no options at all, and enters a got message', async () => {
    rig.place.bare.sendToQueue(rig.place.name, BODY, inject(CONTEXT, undefined));
    const [got] = await rig.place.take(1);
    expect(got.properties.headers).toEqual(FIELDS);
    rig.expectContinued(fieldsOf(withMessage(got, current)), 'CONSUMER');
  });
}

function callbackApi(rig: Rig, amqp) {
  const call = (target, method, ...args) => promisify(target[method]).apply(target, args);

  async function wrapped(create) {
    const connection = await call(amqp, 'connect', brokerAddress('AMQP_URL'), { noDelay: true });
    rig.defer(() => call(connection, 'close'));
    return wrapChannel(await call(connection, create));
  }

  test('traces the sends and the consumer of the callback API', async () => {
    const channel = await wrapped('createChannel');
    expect(run(CONTEXT, () => channel.sendToQueue(rig.place.name, BODY))).toBe(true);
    rig.expectContinued((await rig.wire())[0], 'PRODUCER');

    const { handler, seen } = rig.observer();
    const consume = () => call(channel, 'consume', rig.place.name, handler, { noAck: true });
    expect(await run(OTHER_CONTEXT, consume)).toEqual({ consumerTag: expect.any(String) });
    await rig.sendBare({ hello: FIELDS });
    rig.expectContinued((await seen(1)).hello, 'CONSUMER');
  });

  test('confirms on a confirm channel of the callback API', async () => {
    const channel = await wrapped('createConfirmChannel');
    await run(CONTEXT, () => call(channel, 'sendToQueue', rig.place.name, BODY, {}));
    run(CONTEXT, () => channel.publish('', rig.place.name, BODY));
    await call(channel, 'waitForConfirms');
    for (const headers of await rig.wire(2)) rig.expectContinued(headers, 'PRODUCER');
  });
}
