// The trace id on every winston line, also while a slow transport holds the lines up.
import { connect } from 'amqplib';
import { Writable } from 'node:stream';
import { setImmediate } from 'node:timers/promises';
import { current, run, TraceContext } from 'trace-carrier';
import { wrapChannel } from 'trace-carrier/amqplib';
import winston from 'winston';
import { address, ORDERS, until } from './support/stage.js';

// This stands for a transport that writes over the network, and takes one line at a time.
const slowTransport = new Writable({
  objectMode: true,
  write(line: Record<symbol, string>, _encoding, done) {
    console.log(line[Symbol.for('message')]);
    setTimeout(done, 1);
  },
});

const log = winston.createLogger({
  // winston reads these when you log. A format would run later, when the transport has caught up,
  // and by then another request's context can be active.
  defaultMeta: {
    get trace_id() {
      return current()?.traceId;
    },
    get span_id() {
      return current()?.spanId;
    },
  },
  transports: [Object.assign(slowTransport, { log() {} })],
});

const connection = await connect(address('AMQP_URL'));
const channel = wrapChannel(await connection.createChannel());
const { queue } = await channel.assertQueue('', { exclusive: true });

let shipped = 0;
async function ship(order: string): Promise<void> {
  const orderLog = log.child({ order });
  orderLog.info('received');
  await setImmediate();
  orderLog.info('shipped');
  shipped++;
}
await channel.consume(queue, (message) => void ship(String(message?.content)), { noAck: true });

// More lines than the streams buffer, so that those of the orders have to wait.
for (let line = 0; line < 50; line++) log.info('starting');

for (const order of ORDERS) {
  run(TraceContext.create({ random: false }), () => {
    log.info('placed', { order });
    channel.sendToQueue(queue, Buffer.from(order));
  });
}

await until(() => shipped === ORDERS.length);
await connection.close();
log.info('stopped');
