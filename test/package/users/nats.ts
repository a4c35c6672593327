import { connect, type NatsConnection } from '@nats-io/transport-node';
import { current } from 'trace-carrier';
import { extract, inject, withMessage, wrapConnection, wrapHandler } from 'trace-carrier/nats';

export const standalone = wrapHandler((error, message) => console.log(error ?? message.string()));

export async function main() {
  const connection: NatsConnection = wrapConnection(await connect());
  connection.subscribe('orders', { callback: standalone });
  connection.subscribe('orders', {
    callback: wrapHandler((error, message) => console.log(error ?? message.string())),
  });
  connection.publish('orders', 'order', inject(current()));
  connection.publish('orders', 'order', inject(current(), { reply: 'answers' }));
  extract(await connection.request('orders', 'order', inject(current(), { timeout: 1000 })));
  for await (const message of connection.subscribe('orders')) {
    withMessage(message, () => message.respond('done', inject(current())));
  }
}
