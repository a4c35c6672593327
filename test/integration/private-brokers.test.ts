// What startPrivateBroker promises to other tests: a server with their own settings.
import { afterEach, expect, test } from '@jest/globals';
import { connect as connectNats } from '@nats-io/transport-node';
import { connect as connectMqtt } from 'mqtt';
import { once } from 'node:events';
import { startPrivateBroker } from '../brokers/start.js';

const started = [];

afterEach(() => Promise.all(started.splice(0).map((broker) => broker.stop())));

async function start(kind, settings) {
  const broker = await startPrivateBroker(kind, { settings });
  started.push(broker);
  return broker;
}

test('Mosquitto announces the max_packet_size that a test gives it', async () => {
  const broker = await start('mosquitto', { max_packet_size: 2000 });
  const client = connectMqtt(broker.url, { protocolVersion: 5 });
  const [connack] = await once(client, 'connect');
  await client.endAsync();
  expect(connack.properties.maximumPacketSize).toBe(2000);
});

test.each([
  [{}, true],
  [{ no_header_support: true }, false],
])('NATS with %j has JetStream, and header support is %s', async (settings, headers) => {
  const broker = await start('nats', settings);
  const connection = await connectNats({ servers: broker.url });
  const { info } = connection;
  await connection.close();
  expect(info).toMatchObject({ headers, jetstream: true });
});
