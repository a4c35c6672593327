import { describe, expect, jest, test } from '@jest/globals';
import { connect } from 'mqtt';
import { current, run } from 'trace-carrier';
import { extract, inject, wrapClient, wrapHandler } from 'trace-carrier/mqtt';
import { collect, mqttDriver, openClient } from '../contract/drivers/mqtt.js';
import { contract } from '../contract/index.js';
import { topicAliases } from '../contract/mqtt-aliases.js';
import {
  CONTEXT,
  FIELDS,
  fieldsOf,
  OTHER_CONTEXT,
  OTHER_FIELDS,
  type Rig,
} from '../contract/rig.js';
import { brokerAddress, eventually } from '../support/clients.js';
import { contextOf, deepFreeze, listen, TRACEPARENT } from '../support/values.js';

const { read } = mqttDriver;

contract(mqttDriver, (rig) => {
  topicAliases(rig);

  describe('a publish', () => publishes(rig));
  describe('a listener', () => listeners(rig));
});

function publishes(rig: Rig) {
  test.each([
    ['no options', () => []],
    ['a callback', (callback) => [callback]],
    ['options', () => [{ qos: 1 }]],
    ['undefined options and a callback', (callback) => [undefined, callback]],
    ['null options and a callback', (callback) => [null, callback]],
    ['QoS 1 and a callback', (callback) => [{ qos: 1 }, callback]],
    ['QoS 2 and a callback', (callback) => [{ qos: 2 }, callback]],
  ])("with %s is traced, and calls back in the caller's context", async (_, restOf) => {
    const client = await run(OTHER_CONTEXT, () => rig.producer({}));
    const calls = [];
    const callback = (error) => calls.push([error ?? undefined, fieldsOf(current())]);
    const rest = restOf(callback);

    expect(run(CONTEXT, () => client.publish(rig.place.name, 'hello', ...rest))).toBe(client);

    rig.expectContinued((await rig.wire())[0], 'PRODUCER');
    if (!rest.includes(callback)) return;
    await eventually(() => calls.length > 0);
    expect(calls).toEqual([[undefined, FIELDS]]);
  });

  test('keeps its QoS and every other property', async () => {
    const properties = {
      payloadFormatIndicator: true,
      responseTopic: 'answers',
      correlationData: Buffer.from([1, 2]),
      contentType: 'text/plain',
    };
    const userProperties = { repeated: ['a', 'b'], ['__proto__']: 'own' };
    const options = deepFreeze({ qos: 1, properties: { ...properties, userProperties } });
    const client = await rig.producer({});
    await run(CONTEXT, () => client.publishAsync(rig.place.name, 'hello', options));

    const [packet] = await rig.place.take(1);
    expect(packet).toMatchObject({ qos: 1, properties });
    rig.expectContinued(read(packet).headers, 'PRODUCER', { ...FIELDS, ...userProperties });
  });

  test.each([
    ['has room', {}],
    ['has no room', { maxMessageBytes: 50 }],
    ['has no context', { startTraces: false }],
  ])('through publishAsync is traced once if it %s', async (_, options) => {
    const mode = jest.fn(() => 'forward');
    const client = await rig.producer({ ...options, ...listen().options, mode });
    await client.publishAsync(rig.place.name, 'hello');
    await client.publishAsync(rig.place.name, 'hello', { qos: 1 });
    await rig.wire(2);
    expect(mode).toHaveBeenCalledTimes(2);
  });

  test('never has empty userProperties, with which it would hang', async () => {
    const tight = { maxMessageBytes: 50, ...listen().options };
    const empty = { qos: 1, properties: { userProperties: {} } };
    const hollow = { qos: 1, properties: { userProperties: { none: [] } } };
    const sends = [
      [await rig.producer(tight), { qos: 1 }],
      [await rig.producer({ startTraces: false }), empty],
      [await rig.producer({ startTraces: false }), hollow],
      [await rig.producer(), inject(CONTEXT, { qos: 1 }, tight)],
      [await rig.producer(), inject(undefined, { qos: 1 })],
      [await rig.producer(), inject(undefined, empty)],
    ];
    for (const [client, options] of sends) {
      await client.publishAsync(rig.place.name, 'hello', options);
    }
    expect(await rig.wire(sends.length)).toEqual(sends.map(() => ({})));
  });

  test('writes none of the tabs that came in, for which Mosquitto would disconnect', async () => {
    const context = contextOf(TRACEPARENT, 'a=1,\tb=2', 'user\t=\t7');
    rig.expectContinued(await rig.sent(context), 'PRODUCER');
  });

  test('adds the context beside a value of 65,535 bytes, the most that one can have', async () => {
    const long = 'x'.repeat(65_535);
    rig.expectContinued(await rig.sent(CONTEXT, {}, { long }), 'PRODUCER', { ...FIELDS, long });
  });

  test('does not join repeats into a value of over 65,535 bytes', async () => {
    const baggage = ['a', 'b', 'c'].map((key) => `${key}=${'x'.repeat(30_000)}`);
    const options = { writeFormats: ['b3'], ...listen().options };
    const headers = await rig.sent(CONTEXT, options, { ...OTHER_FIELDS, baggage });
    expect(headers).toMatchObject({
      traceparent: OTHER_FIELDS.traceparent,
      b3: expect.any(String),
    });
  });

  test('goes out unchanged, with an event, if its user properties are a list', async () => {
    const heard = listen();
    const client = await rig.producer(heard.options);
    const properties = { userProperties: [{ a: '1' }, { b: '2' }] };
    await client.publishAsync(rig.place.name, 'hello', { properties });
    expect(await rig.wire()).toEqual([{ a: '1', b: '2' }]);
    expect(heard.kinds()).toEqual(['error message']);
  });

  test('keeps its context while it waits for the first connect, and is traced once', async () => {
    const mode = jest.fn(() => 'forward');
    const url = brokerAddress('MQTT_URL');
    const client = run(OTHER_CONTEXT, () =>
      wrapClient(connect(url, { protocolVersion: 5 }), { mode }),
    );
    rig.defer(() => client.endAsync(true));

    const publish = (qos) => client.publishAsync(rig.place.name, 'hello', { qos });
    await run(CONTEXT, () => Promise.all([0, 1, 2].map(publish)));

    for (const headers of await rig.wire(3)) rig.expectContinued(headers, 'PRODUCER');
    expect(mode).toHaveBeenCalledTimes(3);
  });

  test('on MQTT 3.1.1 arrives, with an event', async () => {
    const heard = listen();
    const client = wrapClient(await openClient(rig.defer, { protocolVersion: 4 }), heard.options);
    await run(contextOf(), () => client.publishAsync(rig.place.name, 'hello', { qos: 1 }));
    expect(read((await rig.place.take(1))[0])).toEqual({ body: 'hello', headers: {} });
    expect(heard.kinds()).toEqual(['dropped traceparent']);
  });

  test('that is retained repeats its context to a later subscriber', async () => {
    const { name } = rig.place;
    const client = await rig.producer({});
    await run(CONTEXT, () => client.publishAsync(name, 'hello', { qos: 1, retain: true }));
    rig.defer(() => client.publishAsync(name, '', { qos: 1, retain: true }));

    const take = await collect(await rig.producer(), name);
    const [packet] = await take();
    expect(packet.retain).toBe(true);
    rig.expectContinued(read(packet).headers, 'PRODUCER');
  });
}

function listeners(rig: Rig) {
  test.each([0, 1, 2])('that was added before the wrap has the context at QoS %i', async (qos) => {
    const { handler, seen } = rig.observer();
    const client = await run(OTHER_CONTEXT, () => rig.producer());
    wrapClient(client.on('message', handler));
    await client.subscribeAsync(rig.place.name, { qos });
    await (await rig.producer()).publishAsync(rig.place.name, 'hello', inject(CONTEXT, { qos }));
    rig.expectContinued((await seen(1)).hello, 'CONSUMER');
  });

  test('shares one new trace with the other listeners of a message', async () => {
    const observers = [rig.observer(), rig.observer()];
    const client = await rig.place.consume(observers[0].handler, [{}]);
    client.once('message', observers[1].handler);
    await rig.sendBare({ hello: undefined });

    const [first, second] = await Promise.all(observers.map(({ seen }) => seen(1)));
    rig.expectStarted(first.hello, 'CONSUMER');
    expect(second).toEqual(first);
  });

  test('that is wrapped follows its own options, beside one that is not', async () => {
    const [trusting, wary] = [rig.observer(), rig.observer()];
    const client = await rig.place.consume(trusting.handler, [{ baggage: false }]);
    client.on('message', wrapHandler(wary.handler, { mode: 'restart' }));
    await rig.sendBare({ hello: FIELDS });

    const expected = { ...FIELDS, baggage: undefined };
    rig.expectContinued((await trusting.seen(1)).hello, 'CONSUMER', expected);
    rig.expectStarted((await wary.seen(1)).hello, 'CONSUMER');
  });

  test("is not needed for the client's options to hold in its other hooks", async () => {
    const found = {};
    const customHandleAcks = (_topic, _payload, packet, done) => {
      found.inAcks = extract(packet);
      done(0);
    };
    const client = wrapClient(await openClient(rig.defer, { customHandleAcks }), {
      baggage: false,
    });
    client.handleMessage = (packet, done) => {
      found.inHandleMessage = extract(packet);
      done();
    };
    await client.subscribeAsync(rig.place.name, { qos: 1 });
    await (await rig.producer()).publishAsync(rig.place.name, 'hello', inject(CONTEXT, { qos: 1 }));

    await eventually(() => found.inHandleMessage);
    const expected = { ...FIELDS, baggage: undefined };
    expect(Object.values(found).map(fieldsOf)).toEqual([expected, expected]);
  });
}
