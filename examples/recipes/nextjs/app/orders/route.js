import { connect } from 'amqplib';
import { wrapConnection } from 'trace-carrier/amqplib';

let opening;

async function open() {
  const connection = wrapConnection(await connect(process.env.AMQP_URL));
  return connection.createConfirmChannel();
}

export async function POST(request) {
  const order = await request.text();
  const channel = await (opening ??= open());
  channel.publish(process.env.EXCHANGE, '', Buffer.from(order));
  await channel.waitForConfirms();
  return new Response(null, { status: 202 });
}
