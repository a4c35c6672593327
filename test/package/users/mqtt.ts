import {
  connectAsync,
  type IClientPublishOptions,
  type IPublishPacket,
  type MqttClient,
} from 'mqtt';
import { current } from 'trace-carrier';
import { extract, inject, withMessage, wrapClient, wrapHandler } from 'trace-carrier/mqtt';

export const standalone = wrapHandler((topic, payload, packet) => {
  console.log(topic.length, payload.toString(), packet.retain);
});

export async function main(given: IClientPublishOptions) {
  const bare = await connectAsync('mqtt://localhost', { protocolVersion: 5 });
  const client: MqttClient = wrapClient(bare, {
    mode: ({ topic }) => (topic?.startsWith('devices/') ? 'restart' : 'forward'),
  });
  client.on('message', standalone);
  client.off('message', standalone);
  client.on(
    'message',
    wrapHandler((topic, payload, packet) => console.log(topic.length, payload.length, packet.qos)),
  );
  client.on('message', (_topic, _payload, packet: IPublishPacket) => {
    console.log(extract(packet)?.traceId);
    withMessage(packet, () => client.publish('invoices', packet.payload));
  });
  client.publish('orders', 'order', inject(current()));
  client.publish('orders', 'order', inject(current(), given));
  client.publish('orders', 'order', inject(current(), { qos: 1, retain: true }));
  const options = inject(current(), { topic: 'orders', payload: 'order', qos: 2 });
  await client.publishAsync(options.topic, options.payload, options);
}
