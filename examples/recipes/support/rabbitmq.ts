import { connect } from 'amqplib';
import { address, showHeaders, uniqueName } from './stage.js';

export interface Watched {
  /** What is published to this exchange goes to `queue`, and its headers are printed. */
  exchange: string;
  queue: string;
  remove: () => Promise<void>;
}

/** A queue for a recipe, with a bare client beside it that prints what is on the wire. */
export async function watchedQueue(): Promise<Watched> {
  const [exchange, queue] = [uniqueName(), uniqueName()];
  const connection = await connect(address('AMQP_URL'));
  const channel = await connection.createChannel();
  await channel.assertExchange(exchange, 'fanout', { autoDelete: true });
  await channel.assertQueue(queue, { expires: 600_000 });
  const { queue: copies } = await channel.assertQueue('', { exclusive: true });
  for (const bound of [queue, copies]) await channel.bindQueue(bound, exchange, '');
  await channel.consume(
    copies,
    (copy) => copy && showHeaders('on-wire', copy.content.toString(), copy.properties.headers),
    { noAck: true },
  );

  async function remove(): Promise<void> {
    await channel.deleteQueue(queue);
    await connection.close();
  }
  return { exchange, queue, remove };
}
