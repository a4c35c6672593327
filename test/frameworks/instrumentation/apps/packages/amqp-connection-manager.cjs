/* eslint-disable @typescript-eslint/no-require-imports */
const { lazily, uniqueName } = require('../harness.cjs');

const QUEUE = { durable: true, arguments: { 'x-expires': 120_000 } };

const flow =
  (consumesInSetup) =>
  async (library, { made, handle }) => {
    const connect = () => library.connect([process.env.AMQP_URL], { reconnectTimeInSeconds: 0.05 });
    const queue = uniqueName();
    const listener = made((message) =>
      handle(String(message.content), message.properties.headers, message),
    );

    const consumer = connect().createChannel({
      async setup(channel) {
        await channel.assertQueue(queue, QUEUE);
        if (consumesInSetup) await made(channel).consume(queue, listener, { noAck: true });
      },
    });
    await consumer.waitForConnect();
    if (!consumesInSetup) await made(consumer).consume(queue, listener, { noAck: true });

    // The first publishes wait in the wrapper's buffer until there is a connection.
    const producer = lazily(() => made(connect().createChannel()));
    return { send: (body) => producer().sendToQueue(queue, Buffer.from(body)) };
  };

module.exports = { 'wrapper consumer': flow(false), 'setup consumer': flow(true) };
