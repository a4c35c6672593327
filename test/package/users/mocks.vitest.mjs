// A user's own tests, in Vitest, of code that wraps a client which the tests have mocked.
import { SendMessageCommand, SQSClient } from '@aws-sdk/client-sqs';
import { current, run, TraceContext } from 'trace-carrier';
import { wrapChannel } from 'trace-carrier/amqplib';
import { wrapConsumer, wrapProducer } from 'trace-carrier/kafkajs';
import { wrapClient } from 'trace-carrier/sqs';
import { expect, test, vi } from 'vitest';

vi.mock('@aws-sdk/client-sqs');

const context = TraceContext.create();
const headers = { traceparent: context.traceparent };
const record = { topic: 'orders', messages: [{ value: 'order' }] };
const tracedRecord = { topic: 'orders', messages: [{ value: 'order', headers }] };

test('a spy still answers after wrapping, and saw the traced message', async () => {
  const producer = wrapProducer({ send: vi.fn(), sendBatch: vi.fn(), transaction: vi.fn() });
  expect(producer.send).not.toHaveBeenCalled();
  await run(context, () => producer.send(record));
  expect(producer.send).toHaveBeenCalledExactlyOnceWith(tracedRecord);
});

test('a spy can be given an answer, and be cleared, after wrapping', async () => {
  const producer = wrapProducer({ send: vi.fn(), sendBatch: vi.fn() });
  producer.send.mockResolvedValueOnce('sent').mockRejectedValueOnce(new Error('refused'));
  await expect(producer.send(record)).resolves.toBe('sent');
  await expect(producer.send(record)).rejects.toThrow('refused');
  expect(producer.send).toHaveBeenCalledTimes(2);

  producer.send.mockClear();
  expect(producer.send).not.toHaveBeenCalled();
  await run(context, () => producer.send(record));
  expect(producer.send.mock.calls).toEqual([[tracedRecord]]);
});

test('a method that was spied on before wrapping still answers', async () => {
  const producer = { send: async () => 'sent', sendBatch: async () => 'sent' };
  vi.spyOn(producer, 'send');
  wrapProducer(producer);
  await expect(run(context, () => producer.send(record))).resolves.toBe('sent');
  expect(producer.send).toHaveBeenCalledExactlyOnceWith(tracedRecord);
});

test('a method can be spied on after wrapping', async () => {
  const send = vi.fn();
  const producer = wrapProducer({ send: (given) => send(given), sendBatch() {} });
  const spy = vi.spyOn(producer, 'send');
  await run(context, () => producer.send(record));
  expect(spy).toHaveBeenCalledExactlyOnceWith(record);
  expect(send).toHaveBeenCalledExactlyOnceWith(tracedRecord);
});

test('a producer with only connect and send is traced, and gains no method', async () => {
  const producer = wrapProducer({ connect: vi.fn(), send: vi.fn() });
  await run(context, () => producer.send(record));
  expect(producer.send).toHaveBeenCalledExactlyOnceWith(tracedRecord);
  expect(producer.sendBatch).toBeUndefined();
});

test('a channel with only sendToQueue is traced', () => {
  const channel = wrapChannel({ sendToQueue: vi.fn(() => true) });
  const body = Buffer.from('order');
  expect(run(context, () => channel.sendToQueue('orders', body))).toBe(true);
  expect(channel.sendToQueue).toHaveBeenCalledExactlyOnceWith('orders', body, { headers });
});

test("a handler that is taken from a mock's calls runs in the message's context", async () => {
  const consumer = wrapConsumer({ run: vi.fn() });
  let seen;
  await consumer.run({ eachMessage: async () => (seen = current()?.traceparent) });
  const [{ eachMessage }] = consumer.run.mock.lastCall;
  await eachMessage({ topic: 'orders', partition: 0, message: { value: null, headers } });
  expect(seen).toBe(context.traceparent);
});

test('an automocked SQS client can be wrapped, and its send still answers', async () => {
  const client = wrapClient(new SQSClient({}));
  client.send.mockResolvedValue({ MessageId: '1' });
  const command = new SendMessageCommand({ QueueUrl: 'orders', MessageBody: 'order' });
  await expect(run(context, () => client.send(command))).resolves.toEqual({ MessageId: '1' });
  expect(client.send).toHaveBeenCalledOnce();
  expect(client.send.mock.lastCall[0]).toBeInstanceOf(SendMessageCommand);
});

test('an object with none of the methods throws, naming them', () => {
  expect(() => wrapProducer({ connect: vi.fn() })).toThrow(/send\b.*sendBatch/);
  expect(() => wrapChannel({ prefetch: vi.fn() })).toThrow(/publish.*sendToQueue/);
});
