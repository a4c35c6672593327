// A handler gives its work to a thread, and the thread publishes in the same trace.
import { connect } from 'amqplib';
import { once } from 'node:events';
import { current, inject } from 'trace-carrier';
import { wrapChannel } from 'trace-carrier/amqplib';
import { watchedQueue } from './support/rabbitmq.js';
import { address, placeOrders, untilShown } from './support/stage.js';
import { startThread } from './support/thread.js';
import type { Task } from './worker-threads-thread.js';

const { exchange, remove } = await watchedQueue();
const worker = startThread(new URL('worker-threads-thread.ts', import.meta.url), exchange);

const connection = await connect(address('AMQP_URL'));
const channel = wrapChannel(await connection.createChannel());
const { queue } = await channel.assertQueue('', { exclusive: true });

// A context does not cross to another thread, so it goes with the task, as headers.
function delegate(order: string): void {
  const task: Task = { order, trace: inject(current(), {}) };
  worker.postMessage(task);
}
await channel.consume(queue, (message) => delegate(String(message?.content)), { noAck: true });

await placeOrders((order) => channel.sendToQueue(queue, Buffer.from(order)));

await untilShown('on-wire');
worker.postMessage('stop');
await once(worker, 'exit');
await connection.close();
await remove();
