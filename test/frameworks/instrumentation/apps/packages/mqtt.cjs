/* eslint-disable @typescript-eslint/no-require-imports */
const { ignore, lazily, next, uniqueName } = require('../harness.cjs');

const flow =
  (method) =>
  async (mqtt, { made, handle }) => {
    const topic = uniqueName();
    async function connect(rest) {
      const options = { protocolVersion: 5, reconnectPeriod: 50, ...rest };
      return made(await mqtt[method](process.env.MQTT_URL, options)).on('error', ignore);
    }

    // The session keeps the subscription while the connection is down.
    const session = { clientId: topic, clean: false, properties: { sessionExpiryInterval: 60 } };
    const consumer = await connect(session);
    consumer.on(
      'message',
      made((_topic, payload, packet) => handle(String(payload), packet.properties, packet)),
    );
    await consumer.subscribeAsync(topic, { qos: 1 });

    const producer = lazily(() => connect());
    return {
      send: async (body) => (await producer()).publishAsync(topic, body, { qos: 1 }),
      recovered: () => next(consumer, 'connect'),
    };
  };

module.exports = { connect: flow('connect'), connectAsync: flow('connectAsync') };
