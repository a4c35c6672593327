// The trace id on every log line, with no tracing SDK.
import { connect } from 'amqplib';
import { setImmediate } from 'node:timers/promises';
import { pino } from 'pino';
import { current, run, TraceContext } from 'trace-carrier';
import { wrapChannel } from 'trace-carrier/amqplib';
import { address, ORDERS, until } from './support/stage.js';

// pino calls `mixin` for each line, of child loggers too.
const log = pino({
  mixin() {
    const context = current();
    return context ? { trace_id: context.traceId, span_id: context.spanId } : {};
  },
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

for (const order of ORDERS) {
  run(TraceContext.create({ random: false }), () => {
    log.info({ order }, 'placed');
    channel.sendToQueue(queue, Buffer.from(order));
  });
}

await until(() => shipped === ORDERS.length);
await connection.close();
log.info('stopped');
