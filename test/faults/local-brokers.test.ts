// What startLocalBroker promises to the other fault tests: data that outlives a kill.
import { afterEach, expect, test } from '@jest/globals';
import { Redis } from 'ioredis';
import { connectAsync } from 'mqtt';
import { startLocalBroker } from '../brokers/local.js';
import { listens } from '../brokers/ports.js';

let broker;

afterEach(() => broker?.stop());

async function askRedis(...words) {
  const client = new Redis(broker.url);
  try {
    return await client.call(...words);
  } finally {
    client.disconnect();
  }
}

test('Redis keeps its data and its settings when it is killed and restarted', async () => {
  broker = await startLocalBroker('redis', { settings: { maxclients: 123 } });
  await askRedis('SET', 'order', 'paid');

  await broker.kill();
  expect(await listens(Number(new URL(broker.url).port))).toBe(false);
  await broker.restart();

  expect(await askRedis('GET', 'order')).toBe('paid');
  expect(await askRedis('CONFIG', 'GET', 'maxclients')).toEqual(['maxclients', '123']);
});

test('Mosquitto keeps a retained message when it is killed and restarted', async () => {
  broker = await startLocalBroker('mosquitto');
  const publisher = await connectAsync(broker.url);
  await publisher.publishAsync('order', 'paid', { qos: 1, retain: true });
  // It saves after it has answered, and before it turns to a later packet.
  await publisher.publishAsync('later', '', { qos: 1 });
  await publisher.endAsync();

  await broker.restart();

  const subscriber = await connectAsync(broker.url);
  const received = new Promise((resolve) => subscriber.on('message', (_, body) => resolve(body)));
  await subscriber.subscribeAsync('order');
  const body = await received;
  await subscriber.endAsync();
  expect(String(body)).toBe('paid');
});

test("an unknown setting fails the start, in the server's own words", async () => {
  await expect(startLocalBroker('mosquitto', { settings: { no_such_setting: 1 } })).rejects.toThrow(
    'Unknown configuration variable "no_such_setting"',
  );
});
