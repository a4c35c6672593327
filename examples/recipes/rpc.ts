// A request and its reply over RabbitMQ, where the server knows nothing of tracing.
import { connect, type ConsumeMessage } from 'amqplib';
import { randomUUID } from 'node:crypto';
import { wrapChannel, wrapHandler } from 'trace-carrier/amqplib';
import { address, placeOrders, show, showHeaders } from './support/stage.js';

const REPLIES = 'amq.rabbitmq.reply-to';
const connection = await connect(address('AMQP_URL'));

// The server has a bare channel, so its replies carry no context.
const server = await connection.createChannel();
const { queue } = await server.assertQueue('', { exclusive: true });

function serve(request: ConsumeMessage | null): void {
  if (!request) return;
  showHeaders('on-wire', request.content.toString(), request.properties.headers);
  const correlationId = String(request.properties.correlationId);
  server.sendToQueue(String(request.properties.replyTo), request.content, { correlationId });
}
await server.consume(queue, serve, { noAck: true });

const channel = wrapChannel(await connection.createChannel());
const waiting = new Map<string, (reply: Buffer) => void>();

function onReply(reply: ConsumeMessage | null): void {
  if (!reply) return;
  show('listener', reply.content.toString());
  const correlationId = String(reply.properties.correlationId);
  waiting.get(correlationId)?.(reply.content);
  waiting.delete(correlationId);
}
// Without this option, each reply would start a trace that has nothing in it.
await channel.consume(REPLIES, wrapHandler(onReply, { startTraces: false }), { noAck: true });

function call(request: Buffer): Promise<Buffer> {
  const correlationId = randomUUID();
  channel.sendToQueue(queue, request, { correlationId, replyTo: REPLIES });
  return new Promise((resolve) => waiting.set(correlationId, resolve));
}

await placeOrders(async (order) => {
  const reply = await call(Buffer.from(order));
  // Code after an `await` goes on in the caller's context, whoever resolved the promise.
  show('reply', reply.toString());
});

await connection.close();
