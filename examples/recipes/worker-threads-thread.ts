// The thread that worker-threads.ts starts. It has its own connection, and wraps its own channel.
import { connect } from 'amqplib';
import { parentPort, workerData } from 'node:worker_threads';
import { extract, run } from 'trace-carrier';
import { wrapChannel } from 'trace-carrier/amqplib';
import { address, show } from './support/stage.js';

export interface Task {
  order: string;
  trace: Record<string, string>;
}

const exchange = workerData as string;
const connection = await connect(address('AMQP_URL'));
const channel = wrapChannel(await connection.createChannel());

function render(order: string): void {
  show('in-thread', order);
  channel.publish(exchange, '', Buffer.from(order));
}

parentPort?.on('message', (task: Task | 'stop') => {
  if (task === 'stop') void connection.close().then(() => parentPort?.close());
  else run(extract(task.trace), () => render(task.order));
});
