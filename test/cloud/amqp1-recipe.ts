// AMQP 1.0 has no adapter. The core's calls write and read a message's application properties.
import { once } from 'node:events';
import rhea, { type EventContext } from 'rhea';
import { current, extract, inject, run } from 'trace-carrier';
import {
  address,
  placeOrders,
  show,
  showHeaders,
  uniqueName,
  untilShown,
} from '../../examples/recipes/support/stage.js';

const { hostname, port, username, password } = new URL(address('AMQP1_URL'));
const connection = rhea.connect({ host: hostname, port: Number(port), username, password });
const queue = `/queue/${uniqueName()}`;
const sender = connection.open_sender(queue);
await once(sender, 'sendable');

function send(body: string): void {
  sender.send({ body, application_properties: inject(current(), {}) });
}

connection.open_receiver(queue).on('message', ({ message }: EventContext) => {
  const order = String(message?.body);
  showHeaders('on-wire', order, message?.application_properties);
  run(extract(message?.application_properties), () => setImmediate(() => show('handled', order)));
});

await placeOrders(send);
sender.send({ body: 'untraced' });

await untilShown('handled', 4);
connection.close();
