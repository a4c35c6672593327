/* eslint-disable @typescript-eslint/no-require-imports */
const { lazily, uniqueName } = require('../harness.cjs');

async function reconnected(connection) {
  for await (const { type } of connection.status()) {
    if (type === 'reconnect') break;
  }
  await connection.flush();
}

exports.subscription = async (nats, { made, handle }) => {
  const subject = uniqueName();
  const options = { servers: process.env.NATS_URL, reconnectTimeWait: 20, reconnectJitter: 1 };
  const connect = async () => made(await nats.connect(options));

  const consumer = await connect();
  consumer.subscribe(subject, {
    callback: made((_error, message) => handle(message.string(), message.headers, message)),
  });
  await consumer.flush();

  const producer = lazily(connect);
  return {
    send: async (body) => (await producer()).publish(subject, body),
    recovered: async () => Promise.all([consumer, await producer()].map(reconnected)),
  };
};

exports['older subscription'] = exports.subscription;
