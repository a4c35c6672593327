import { connectAsync } from 'mqtt';
import { once } from 'node:events';
import * as adapter from 'trace-carrier/mqtt';
import { brokerAddress, eventually, uniqueName } from '../../support/clients.js';
import type { Defer, Driver } from '../driver.js';

/** A new bare MQTT 5 client, which is connected. */
export async function openClient(defer: Defer, options = {}, url = brokerAddress('MQTT_URL')) {
  const client = await connectAsync(url, { protocolVersion: 5, ...options });
  defer(async () => {
    // A publish that is cut off before its acknowledgement never calls back, so its span stays open.
    const isAnswered = () => !client.connected || Object.keys(client.outgoing).length === 0;
    await eventually(isAnswered).finally(() => client.endAsync(true));
  });
  // Otherwise a second small packet waits until the server has acknowledged the first.
  client.stream.setNoDelay(true);
  return client;
}

/** Subscribes a bare client, and returns what gives its next packets. */
export async function collect(client, topic: string) {
  const waiting = [];
  client.on('message', (_topic, _payload, packet) => waiting.push(packet));
  await client.subscribeAsync(topic, { qos: 1 });
  return async (count = 1) => {
    while (waiting.length < count) await once(client, 'message');
    return waiting.splice(0, count);
  };
}

async function openTopic(defer) {
  const name = uniqueName();
  return {
    name,
    producer: () => openClient(defer),
    send: (producer, options) => producer.publishAsync(name, options.payload, options),
    async consume(listener, wrappings) {
      const consumer = await openClient(defer);
      for (const options of wrappings) adapter.wrapClient(consumer, options);
      consumer.on('message', listener);
      await consumer.subscribeAsync(name);
      return consumer;
    },
    take: await collect(await openClient(defer), name),
  };
}

export const mqttDriver: Driver = {
  system: 'mqtt',
  hasAnonymousPlaces: true,
  adapter,
  wrapProducer: adapter.wrapClient,
  // These are publish options. The client ignores `payload` among them.
  outgoing(payload, headers = {}) {
    const hasHeaders = Object.keys(headers).length > 0;
    return { payload, ...(hasHeaders && { properties: { userProperties: headers } }) };
  },
  refused: () => ({ payload: 'hello', properties: { topicAlias: 0xffff } }),
  read: ({ payload, properties }) => ({
    body: payload.toString(),
    headers: { ...properties?.userProperties },
  }),
  messageIn: (args) => args[2],
  carrierOf: (message) => message.properties?.userProperties,
  connect: async () => openTopic,
};
