// What startLocalBroker promises to other tests: their own settings, and data that outlives a kill.
import { afterEach, describe, expect, test } from '@jest/globals';
import { connect as connectNats } from '@nats-io/transport-node';
import { once } from 'node:events';
import { connect } from 'node:net';
import { startLocalBroker } from '../brokers/local.js';
import { eventually } from '../support/clients.js';

const started = [];

afterEach(() => Promise.all(started.splice(0).map((broker) => broker.stop())));

async function start(kind, settings = {}) {
  const broker = await startLocalBroker(kind, { settings });
  started.push(broker);
  return broker;
}

/** Sends bytes on a new connection, and waits until the reply holds the expected ones. */
async function exchange(url: string, request: string, expected: string) {
  const { hostname, port } = new URL(url);
  const socket = connect(Number(port), hostname).setEncoding('latin1');
  let reply = '';
  socket.on('data', (chunk) => (reply += chunk));
  try {
    await once(socket, 'connect');
    socket.write(request, 'latin1');
    await eventually(() => reply.includes(expected), 10_000).catch(() => undefined);
    expect(reply).toContain(expected);
  } finally {
    socket.destroy();
  }
}

describe('Redis', () => {
  test('keeps its data when it is killed and restarted', async () => {
    const broker = await start('redis');
    await exchange(broker.url, 'SET order paid\r\n', '+OK');
    await broker.kill();
    await expect(exchange(broker.url, 'PING\r\n', '+PONG')).rejects.toThrow('ECONNREFUSED');
    await broker.restart();
    await exchange(broker.url, 'GET order\r\n', 'paid');
  });

  test("takes a test's setting in place of the launcher's", async () => {
    const broker = await start('redis', { appendfsync: 'always' });
    await exchange(broker.url, 'CONFIG GET appendfsync\r\n', 'always');
  });
});

describe('Mosquitto', () => {
  // MQTT 5 packets with no properties, each shorter than 128 bytes.
  const packet = (header: number, body: string) => String.fromCharCode(header, body.length) + body;
  const text = (value: string) => String.fromCharCode(0, value.length) + value;
  const PACKET_ID = '\x00\x01';
  const CONNECT = packet(0x10, `${text('MQTT')}\x05\x02\x00\x00\x00${text('test')}`);
  const PUBLISH_RETAINED = packet(0x33, `${text('order')}${PACKET_ID}\x00paid`);
  // Reason code 0x10 says that no one has subscribed.
  const PUBACK = `${PACKET_ID}\x10`;
  const SUBSCRIBE = packet(0x82, `${PACKET_ID}\x00${text('order')}\x00`);

  test('keeps a retained message when it is killed and restarted', async () => {
    const broker = await start('mosquitto');
    await exchange(broker.url, CONNECT + PUBLISH_RETAINED, PUBACK);
    // It saves after it has answered, and before it turns to a later connection.
    await exchange(broker.url, CONNECT + SUBSCRIBE, 'paid');
    await broker.restart();
    await exchange(broker.url, CONNECT + SUBSCRIBE, 'paid');
  });

  test('announces the max_packet_size that a test gives it', async () => {
    const broker = await start('mosquitto', { max_packet_size: 2000 });
    // Property 0x27 of CONNACK, then 2,000 in four bytes.
    await exchange(broker.url, CONNECT, '\x27\x00\x00\x07\xd0');
  });

  test("fails to start on an unknown setting, with the server's own words", async () => {
    await expect(start('mosquitto', { no_such_setting: 1 })).rejects.toThrow(
      'Unknown configuration variable "no_such_setting"',
    );
  });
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
