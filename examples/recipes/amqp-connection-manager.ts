// A message that is buffered during an outage keeps the context in which it was published.
import { connect } from 'amqp-connection-manager';
import { wrapChannel } from 'trace-carrier/amqplib';
import { cableTo } from './support/cable.js';
import { watchedQueue } from './support/rabbitmq.js';
import { address, placeOrders, show, until, untilShown } from './support/stage.js';

const { exchange, queue, remove } = await watchedQueue();
const cable = await cableTo(address('AMQP_URL'));

const connection = connect(cable.url, { reconnectTimeInSeconds: 0.1 });
// Wrap the ChannelWrapper. The channel that `setup` is given sees a buffered message only when
// the buffer is flushed, and by then the publisher's context is no longer the active one.
const channel = wrapChannel(connection.createChannel());
await channel.waitForConnect();
await channel.consume(queue, (message) => {
  show('handled', message.content.toString());
  channel.ack(message);
});

cable.cut();
await until(() => !connection.isConnected());
const confirmed = placeOrders((order) => channel.publish(exchange, '', order));
show('buffered', String(channel.queueLength()));
cable.mend();

await Promise.all([confirmed, untilShown('on-wire'), untilShown('handled')]);
await connection.close();
await remove();
