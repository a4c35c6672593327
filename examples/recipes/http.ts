// One trace from an HTTP request, over a queue, to the service that the handler calls.
import { connect } from 'amqplib';
import { once } from 'node:events';
import { createServer, type Server } from 'node:http';
import type { AddressInfo } from 'node:net';
import { current, extract, inject, run, TraceContext } from 'trace-carrier';
import { wrapChannel } from 'trace-carrier/amqplib';
import { watchedQueue } from './support/rabbitmq.js';
import { address, placeOrders, showHeaders, untilShown } from './support/stage.js';

const { exchange, queue, remove } = await watchedQueue();
const connection = await connect(address('AMQP_URL'));
const channel = wrapChannel(await connection.createChannel());

// In: continue the caller's trace, or start one.
const shop = createServer((request, response) => {
  run(extract(request.headers) ?? TraceContext.create({ random: false }), () => {
    channel.publish(exchange, '', Buffer.from(request.url?.slice(1) ?? ''));
    response.writeHead(202).end();
  });
});

// Out: pass the active context on.
async function post(url: string): Promise<void> {
  const response = await fetch(url, { method: 'POST', headers: inject(current(), new Headers()) });
  if (!response.ok) throw new Error(`${url} answered ${response.status}`);
}

const warehouse = createServer((request, response) => {
  showHeaders('warehouse', request.url?.slice(1) ?? '', request.headers);
  response.writeHead(204).end();
});

async function listen(server: Server): Promise<string> {
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
}
const [shopUrl, warehouseUrl] = await Promise.all([listen(shop), listen(warehouse)]);

await channel.consume(
  queue,
  (message) => void post(`${warehouseUrl}/${String(message?.content)}`),
  {
    noAck: true,
  },
);

await placeOrders((order) => post(`${shopUrl}/${order}`));
await post(`${shopUrl}/untraced`);

await Promise.all([untilShown('on-wire', 4), untilShown('warehouse', 4)]);
for (const server of [shop, warehouse]) server.close();
await connection.close();
await remove();
