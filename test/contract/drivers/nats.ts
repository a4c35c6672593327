import { connect, headers as createHeaders } from '@nats-io/transport-node';
import * as adapter from 'trace-carrier/nats';
import { brokerAddress, eventually, uniqueName } from '../../support/clients.js';
import type { Driver } from '../driver.js';

export function natsHeaders(given) {
  const headers = createHeaders();
  for (const [name, value] of Object.entries(given)) headers.append(name, value);
  return headers;
}

async function openSubject(defer) {
  const name = uniqueName();
  async function connection() {
    const created = await connect({ servers: brokerAddress('NATS_URL') });
    defer(() => created.close());
    return created;
  }

  const bare = await connection();
  const waiting = [];
  bare.subscribe(name, { callback: (_, message) => void waiting.push(message) });
  await bare.flush();

  return {
    name,
    bare,
    producer: connection,
    send: (producer, options) => producer.publish(name, options.data, options),
    async consume(callback, wrappings) {
      const consumer = await connection();
      for (const options of wrappings) adapter.wrapConnection(consumer, options);
      consumer.subscribe(name, { callback });
      await consumer.flush();
      return consumer;
    },
    take: (count) => eventually(() => waiting.length >= count && waiting.splice(0, count)),
  };
}

export const natsDriver: Driver = {
  system: 'nats',
  adapter,
  wrapProducer: adapter.wrapConnection,
  // These are publish options. The client ignores `data` among them.
  outgoing: (data, headers) => ({ data, ...(headers && { headers: natsHeaders(headers) }) }),
  refused: () => ({ data: 'hello', reply: 'not a subject' }),
  read(message) {
    const entries = [...(message.headers ?? [])];
    const headers = entries.map(([name, values]) => [name, values.length > 1 ? values : values[0]]);
    return { body: message.string(), headers: Object.fromEntries(headers) };
  },
  messageIn: (args) => args.at(-1),
  carrierOf: (message) => message.headers,
  connect: async () => openSubject,
};
