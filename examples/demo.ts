// The real SQS client against an emulator in this process: `npm run demo`.
import { CreateQueueCommand, type Message, SendMessageCommand } from '@aws-sdk/client-sqs';
import { buildApp } from 'fauxqs';
import { Baggage, current, run, TraceContext, type TraceEvent, TraceState } from 'trace-carrier';
import { wrapClient, wrapHandler } from 'trace-carrier/sqs';
import { localSqs, nextMessage } from './support/sqs.js';

const emulator = buildApp({ logger: false });
const endpoint = await emulator.listen({ host: '127.0.0.1', port: 0 });

// Wrap the client once. From here on every send carries the active context.
const sqs = wrapClient(localSqs(endpoint), {
  onEvent: ({ type, field, reason }: TraceEvent) => show('event', `${field} ${type}: ${reason}`),
});
const orders = await createQueue('orders');
const emails = await createQueue('emails');

heading('1. One trace, two queues');
const checkout = TraceContext.create({ random: false })
  .child({ traceState: TraceState.parse('shop=eu-1,tier=gold') })
  .withBaggage(Baggage.parse('customer=42'));

await run(checkout, () => {
  showTrace('checkout');
  return send(orders, 'one teapot');
});

// A wrapped handler runs in its message's context, and so does all that it sends.
const bill = wrapHandler(async (order) => {
  showTrace('billing');
  await send(emails, `a receipt for ${order.Body}`);
});
await bill(await nextMessage(sqs, orders));

const mail = wrapHandler(() => showTrace('mailer'));
const receipt = await nextMessage(sqs, emails);
mail(receipt);

heading('2. The last message, as it was on the wire');
show('body', receipt.Body);
for (const name of ['traceparent', 'tracestate', 'baggage']) show(name, attribute(receipt, name));

heading('3. A tracestate over 512 bytes loses whole members, long ones first');
const oversized = checkout.traceState
  .set('debug', 'd'.repeat(250))
  .set('audit', 'a'.repeat(250))
  .set('route', 'canary');
show('given', outline(oversized));
await run(checkout.child({ traceState: oversized }), () => send(orders, 'two teacups'));

const cut = await nextMessage(sqs, orders);
show('on the wire', outline(TraceState.parse(attribute(cut, 'tracestate'))));
wrapHandler(() => showTrace('billing'))(cut);

sqs.destroy();
await emulator.close();

async function createQueue(QueueName: string): Promise<string | undefined> {
  return (await sqs.send(new CreateQueueCommand({ QueueName }))).QueueUrl;
}

function send(QueueUrl: string | undefined, MessageBody: string): Promise<unknown> {
  return sqs.send(new SendMessageCommand({ QueueUrl, MessageBody }));
}

function attribute(message: Message, name: string): string {
  return message.MessageAttributes?.[name]?.StringValue ?? '';
}

/** The size and the members, with long values shortened. */
function outline(state: TraceState): string {
  const members = [...state].map(
    ([key, value]) => `${key}=${value.length > 16 ? `<${value.length} chars>` : value}`,
  );
  return `${state.serialize(Infinity).length} bytes: ${members.join()}`;
}

function heading(title: string): void {
  console.log(`\n${title}\n`);
}

function show(label: string, text = ''): void {
  console.log(`   ${label.padEnd(13)}${text}`);
}

function showTrace(service: string): void {
  show(service, `in trace ${current()?.traceId}`);
}
