// amqplib's recovery buffers nothing. A publisher waits for the next channel, in its own context.
import { type ChannelModel, type ConfirmChannel, connect } from 'amqplib';
import { wrapChannel } from 'trace-carrier/amqplib';
import { cableTo } from './support/cable.js';
import { watchedQueue } from './support/rabbitmq.js';
import { address, placeOrders, show, untilShown } from './support/stage.js';

const { exchange, queue, remove } = await watchedQueue();
const cable = await cableTo(address('AMQP_URL'));

// Each connection has new channels, so each is wrapped where it is made.
async function setup(model: ChannelModel): Promise<void> {
  const channel = wrapChannel(await model.createChannel());
  await channel.consume(queue, (message) => {
    if (!message) return;
    show('handled', message.content.toString());
    channel.ack(message);
  });
}
const connection = await connect(cable.url, { recovery: { setup, maxDelay: 200 } });
connection.on('error', (error) => console.error(`Connection lost: ${error.message}`));
connection.on('connect', () => show('connected', 'again'));

// During an outage, createConfirmChannel waits for the next connection.
const open = async (): Promise<ConfirmChannel> =>
  wrapChannel(await connection.createConfirmChannel());
let publisher = open();
connection.on('disconnect', () => {
  publisher = open();
  show('offline', 'now');
});

async function publish(order: string): Promise<void> {
  const channel = await publisher;
  channel.publish(exchange, '', Buffer.from(order));
  await channel.waitForConfirms();
}

await publisher;
cable.cut();
await untilShown('offline', 1);
const confirmed = placeOrders(publish);
cable.mend();

await Promise.all([confirmed, untilShown('on-wire'), untilShown('handled')]);
await connection.close();
await remove();
