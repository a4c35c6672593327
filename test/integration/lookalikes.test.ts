// Each wrapper, given another real client that has a method of the same name.
import { SNS } from '@aws-sdk/client-sns';
import { afterAll, beforeAll, expect, jest, test } from '@jest/globals';
import { connect as connectNats } from '@nats-io/transport-node';
import amqp from 'amqplib';
import { Redis } from 'ioredis';
import mqtt from 'mqtt';
import { wrapChannel } from 'trace-carrier/amqplib';
import { wrapQueue } from 'trace-carrier/bullmq';
import { wrapConsumer, wrapProducer } from 'trace-carrier/kafkajs';
import { wrapClient as wrapMqtt } from 'trace-carrier/mqtt';
import { wrapConnection as wrapNats } from 'trace-carrier/nats';
import { wrapClient as wrapSqs } from 'trace-carrier/sqs';
import { closing } from '../contract/rig.js';
import { awsConfig, brokerAddress } from '../support/clients.js';

const defer = closing(afterAll);
const WRAPPERS = { amqplib: wrapChannel, nats: wrapNats, mqtt: wrapMqtt };
const clients = {};

beforeAll(async () => {
  const connection = await amqp.connect(brokerAddress('AMQP_URL'));
  defer(() => connection.close());
  clients.amqplib = await connection.createChannel();
  clients.nats = await connectNats({ servers: brokerAddress('NATS_URL') });
  defer(() => clients.nats.close());
  clients.mqtt = await mqtt.connectAsync(brokerAddress('MQTT_URL'));
  defer(() => clients.mqtt.endAsync());
  clients.redis = new Redis(brokerAddress('REDIS_URL'), { lazyConnect: true });
  clients.sns = new SNS(awsConfig(brokerAddress('SQS_ENDPOINT')));
});

test.each(Object.keys(WRAPPERS))('the wrapper for %s refuses every other client', (kind) => {
  for (const [name, client] of Object.entries(clients)) {
    if (name === kind) continue;
    const { publish } = client;
    expect(() => WRAPPERS[kind](client)).toThrow(`trace-carrier/${kind} cannot wrap`);
    expect(client.publish).toBe(publish);
  }
  const mock = { publish: jest.fn(), subscribe: jest.fn() };
  expect(WRAPPERS[kind](mock)).toBe(mock);
});

const callback = () => undefined;

test.each([
  ['publish', wrapChannel, ['publication', { order: 1 }]],
  ['publish', wrapChannel, ['publication', 'order', {}, callback]],
  ['consume', wrapChannel, [{ queue: 'orders', callback }]],
  ['publish', wrapNats, ['orders', 'order', callback]],
  ['publish', wrapMqtt, [{ topic: 'orders' }, callback]],
  ['add', wrapQueue, [callback, { priority: 1 }]],
  ['add', wrapQueue, ['order', {}, callback]],
  ['send', wrapProducer, [[{ topic: 'orders' }], callback]],
  ['run', wrapConsumer, ['task', callback]],
  ['send', wrapSqs, ['order', callback]],
])('a call of %s in the shape of another client passes as it is (%#)', (method, wrap, args) => {
  let given;
  wrap({ [method]: (...all) => void (given = all) })[method](...args);
  expect(given).toEqual(args);
});
