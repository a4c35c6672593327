import * as adapter from 'trace-carrier/amqplib';
import { brokerAddress, eventually, uniqueName } from '../../support/clients.js';
import type { Driver } from '../driver.js';

/** `amqp` is one version of amqplib. */
export const amqplibDriver = (amqp): Driver => ({
  system: 'rabbitmq',
  adapter,
  wrapProducer: adapter.wrapChannel,
  // These are publish options. amqplib ignores `content` among them.
  outgoing: (body, headers) => ({ content: Buffer.from(body), ...(headers && { headers }) }),
  refused: () => ({ content: 'not a Buffer' }),
  read: ({ content, properties }) => ({
    body: content.toString(),
    headers: { ...properties.headers },
  }),
  messageIn: ([message]) => message,
  carrierOf: (message) => (message.properties ?? message).headers,

  async connect(deferToEnd) {
    const connection = await amqp.connect(brokerAddress('AMQP_URL'), { noDelay: true });
    deferToEnd(() => connection.close());
    const bare = await connection.createChannel();

    return async (defer) => {
      const name = uniqueName();
      await bare.assertQueue(name);
      defer(() => bare.deleteQueue(name));

      async function channel(create = 'createChannel') {
        const created = await connection[create]();
        defer(() => created.close());
        return created;
      }

      return {
        name,
        bare,
        producer: channel,
        send: (producer, options) => producer.sendToQueue(name, options.content, options),
        async consume(handler, wrappings) {
          const consumer = await channel();
          for (const options of wrappings) adapter.wrapChannel(consumer, options);
          await consumer.consume(name, handler, { noAck: true });
          return consumer;
        },
        async take(count) {
          const taken = [];
          while (taken.length < count) {
            taken.push(await eventually(() => bare.get(name, { noAck: true })));
          }
          return taken;
        },
      };
    };
  },
});
