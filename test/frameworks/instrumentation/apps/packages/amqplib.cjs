/* eslint-disable @typescript-eslint/no-require-imports */
const { ignore, lazily, next, uniqueName } = require('../harness.cjs');

const { AMQP_URL } = process.env;
const QUEUE = { durable: true, arguments: { 'x-expires': 120_000 } };

const listenerOf = ({ made, handle }) =>
  made((message) => handle(String(message.content), message.properties.headers, message));

/** A flow that reconnects by itself. `connect` and `call` hide the difference between the APIs. */
async function reconnecting(connect, call, tools) {
  const queue = uniqueName();
  async function openChannel(onClose) {
    const connection = await connect();
    connection.on('error', ignore).once('close', onClose);
    return tools.made(await call(connection, 'createChannel'));
  }
  async function consume() {
    const channel = await openChannel(consume);
    await call(channel, 'assertQueue', queue, QUEUE);
    await call(channel, 'consume', queue, listenerOf(tools), { noAck: true });
  }
  await consume();

  const channel = lazily(openChannel);
  return { send: async (body) => (await channel()).sendToQueue(queue, Buffer.from(body)) };
}

/** A flow whose channels are all made in `recovery.setup`. `connect` is given that function. */
async function recovering(connect, call, tools) {
  const queue = uniqueName();
  const consumer = await connect(async (model) => {
    const channel = tools.made(await call(model, 'createChannel'));
    await call(channel, 'assertQueue', queue, QUEUE);
    await call(channel, 'consume', queue, listenerOf(tools), { noAck: true });
  });
  consumer.on('error', ignore);

  let channel;
  const producer = lazily(async () => {
    const connection = await connect(async (model) => {
      channel = tools.made(await call(model, 'createConfirmChannel'));
    });
    return connection.on('error', ignore);
  });
  return {
    async send(body) {
      await producer();
      channel.sendToQueue(queue, Buffer.from(body));
    },
    recovered: async () => next(await producer(), 'connect'),
  };
}

const promised = (target, method, ...args) => target[method](...args);
const calledBack = (target, method, ...args) =>
  new Promise((resolve, reject) => {
    target[method](...args, (error, result) => (error ? reject(error) : resolve(result)));
  });

module.exports = {
  promises: (amqplib, tools) => reconnecting(() => amqplib.connect(AMQP_URL), promised, tools),

  callbacks: (amqplib, tools) =>
    reconnecting(() => calledBack(amqplib, 'connect', AMQP_URL), calledBack, tools),

  'promised setup'(amqplib, tools) {
    const connect = (setup) => amqplib.connect(AMQP_URL, { recovery: { initialDelay: 20, setup } });
    return recovering(connect, promised, tools);
  },

  'called-back setup'(amqplib, tools) {
    const connect = (setUp) =>
      calledBack(amqplib, 'connect', AMQP_URL, {
        recovery: {
          initialDelay: 20,
          setup(model, done) {
            setUp(model).then(() => done(), done);
          },
        },
      });
    return recovering(connect, calledBack, tools);
  },
};
