import { connect, type ConfirmChannel, type ConsumeMessage, type Options } from 'amqplib';
import * as core from 'trace-carrier';
import * as traced from 'trace-carrier/amqplib';

export const standalone = traced.wrapHandler(async (message) => message?.content.toString());
const annotated = traced.wrapHandler((message: ConsumeMessage | null) => message?.fields, {
  mode: (message) => (message.fields.redelivered ? 'restart' : 'forward'),
});

export async function main(body: Buffer, given: Options.Publish | undefined) {
  const connection = await connect('amqp://127.0.0.1');
  const channel = traced.wrapChannel(await connection.createChannel(), { mode: 'participate' });
  const confirming: ConfirmChannel = traced.wrapChannel(await connection.createConfirmChannel());

  await channel.consume('orders', standalone);
  await channel.consume('orders', annotated);
  await channel.consume(
    'orders',
    traced.wrapHandler((message) => message && channel.ack(message)),
  );
  await channel.consume(
    'orders',
    traced.wrapHandler(async (message) => {
      // @ts-expect-error the message is null when the consumer is cancelled
      channel.ack(message);
    }),
  );

  const context = core.current();
  channel.sendToQueue('orders', body, traced.inject(context));
  channel.sendToQueue('orders', body, traced.inject(context, given));
  confirming.publish('', 'orders', body, traced.inject(context, { persistent: true }), () => {});
  const { headers } = traced.inject(context, { headers: { attempt: 1 } });
  const { headers: onlyOurs } = traced.inject(context);
  core.inject(context, headers, { setter: traced.setter });

  const got = await channel.get('orders');
  if (!got) return onlyOurs;
  const length: number = traced.withMessage(got, () => got.content.length);
  core.extract(got.properties.headers, { getter: traced.getter });
  channel.sendToQueue('retries', got.content, traced.inject(traced.extract(got), got.properties));
  return length;
}

// A test's mock may have only the methods that the test needs.
export const mock: { sendToQueue: () => boolean } = traced.wrapChannel({ sendToQueue: () => true });
