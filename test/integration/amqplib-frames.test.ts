// A producer cannot see its consumers' frameMax, and RabbitMQ delivers a header frame whole.
import { afterEach, beforeEach, expect, jest, test } from '@jest/globals';
import { connect } from 'amqplib';
import { run } from 'trace-carrier';
import { wrapChannel } from 'trace-carrier/amqplib';
import { CONTEXT, closing } from '../contract/rig.js';
import { brokerAddress, uniqueName } from '../support/clients.js';
import { listen } from '../support/values.js';

const LARGE = CONTEXT.withBaggage(CONTEXT.baggage.set('large', 'x'.repeat(4096)));
const defer = closing(afterEach);
let channel, queue, warn;

beforeEach(async () => {
  warn = jest.spyOn(process, 'emitWarning').mockImplementation(() => {});
  defer(() => warn.mockRestore());
  const connection = await connect(brokerAddress('AMQP_URL'));
  defer(() => connection.close());
  channel = await connection.createConfirmChannel();
  ({ queue } = await channel.assertQueue(uniqueName()));
  defer(() => channel.deleteQueue(queue));
});

/** Sends with large baggage, and gives the consumer's message, or the error of its connection. */
async function sendToSmallConsumer(options) {
  run(LARGE, () => wrapChannel(channel, options).sendToQueue(queue, Buffer.from('hello')));
  await channel.waitForConfirms();

  // amqplib 2 enforces its cap only if it is given maxFrameSize too.
  const consumer = await connect(`${brokerAddress('AMQP_URL')}?frameMax=4096&maxFrameSize=4096`);
  defer(() => consumer.close().catch(() => {}));
  const inbox = await consumer.createChannel();
  return new Promise((resolve) => {
    consumer.on('error', resolve);
    inbox.consume(queue, resolve).catch(resolve);
  });
}

test('with frameMax: 4096 the baggage is shed, and such a consumer gets the trace', async () => {
  const { options, kinds } = listen();
  const message = await sendToSmallConsumer({ ...options, frameMax: 4096 });
  expect(message.properties.headers.traceparent).toBe(CONTEXT.traceparent);
  expect(kinds()).toEqual([expect.stringMatching(/ baggage$/)]);
  expect(warn).not.toHaveBeenCalled();
});

test("without it, 4 KB of baggage ends that consumer's connection, and the producer warns", async () => {
  const error = await sendToSmallConsumer({});
  expect(error.message).toMatch(/Frame size \d+ exceeds/);
  expect(warn.mock.calls).toEqual([
    [expect.stringContaining('whose frameMax is 4096'), 'TraceCarrierWarning'],
  ]);
});
