// Old versions of amqplib have a frameMax of 4096 by default, and enforce it on what they receive.
import { afterEach, expect, jest, test } from '@jest/globals';
import { createRequire } from 'node:module';
import { run } from 'trace-carrier';
import { wrapChannel } from 'trace-carrier/amqplib';
import { CONTEXT, closing } from '../contract/rig.js';
import { brokerAddress, uniqueName } from '../support/clients.js';

const require = createRequire(import.meta.url);
const LARGE = CONTEXT.withBaggage(CONTEXT.baggage.set('large', 'x'.repeat(4096)));
const defer = closing(afterEach);

test.each([
  ['loses its connection', {}, { message: 'Frame size exceeds frame max' }],
  [
    'gets the trace if the producer has frameMax: 4096',
    { frameMax: 4096 },
    { properties: { headers: { traceparent: CONTEXT.traceparent } } },
  ],
])('sent 4 KB of baggage, a consumer on amqplib 0.10.3 %s', async (_, options, expected) => {
  const warn = jest.spyOn(process, 'emitWarning').mockImplementation(() => {});
  defer(() => warn.mockRestore());
  const producer = await require('amqplib').connect(brokerAddress('AMQP_URL'));
  defer(() => producer.close());
  const channel = wrapChannel(await producer.createConfirmChannel(), options);
  const { queue } = await channel.assertQueue(uniqueName());
  defer(() => channel.deleteQueue(queue));
  run(LARGE, () => channel.sendToQueue(queue, Buffer.from('hello')));
  await channel.waitForConfirms();

  const consumer = await require('amqplib-0.10.3').connect(brokerAddress('AMQP_URL'));
  defer(() => consumer.close().catch(() => {}));
  const inbox = await consumer.createChannel();
  const outcome = await new Promise((resolve) => {
    consumer.on('error', resolve);
    inbox.consume(queue, resolve).catch(() => {});
  });
  expect(outcome).toMatchObject(expected);
});
