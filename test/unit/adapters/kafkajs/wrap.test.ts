// Wrapping the mocks that users have in their own tests.
import { describe, expect, jest, test } from '@jest/globals';
import { mock } from 'node:test';
import { current, run } from 'trace-carrier';
import { wrapConsumer, wrapProducer } from 'trace-carrier/kafkajs';
import { contextOf, TRACEPARENT } from '../../../support/values.js';

const record = { topic: 'orders', messages: [{ value: 'a' }] };
const traced = { ...record, messages: [{ value: 'a', headers: { traceparent: TRACEPARENT } }] };
const sendWith = (producer) => run(contextOf(), () => producer.send(record));

describe("Jest's spies", () => {
  test('still answer, on a mock that has only connect and send', async () => {
    const producer = wrapProducer({ connect: jest.fn(), send: jest.fn(async () => 'sent') });
    expect(producer.send).not.toHaveBeenCalled();
    expect(await sendWith(producer)).toBe('sent');
    expect(producer.send).toHaveBeenCalledTimes(1);
    expect(producer.send).toHaveBeenCalledWith(traced);
    expect(Object.keys(producer)).toEqual(['connect', 'send']);
  });

  test('can be programmed anew and cleared, and sends stay traced', async () => {
    const producer = wrapProducer({ send: jest.fn() });
    const error = new Error('broker down');
    producer.send.mockRejectedValueOnce(error).mockResolvedValue('sent');
    await expect(sendWith(producer)).rejects.toBe(error);
    producer.send.mockClear();
    expect(await sendWith(producer)).toBe('sent');
    expect(producer.send.mock.calls).toEqual([[traced]]);
  });

  test('work when they are put on before or after wrapping, and can be restored', () => {
    const [early, late] = [{ send: () => 'real' }, wrapProducer({ send: () => 'real' })];
    const spies = [jest.spyOn(early, 'send'), jest.spyOn(late, 'send')];
    wrapProducer(early);
    expect([sendWith(early), sendWith(late)]).toEqual(['real', 'real']);
    expect(early.send).toHaveBeenCalledWith(traced);
    expect(late.send).toHaveBeenCalledWith(record);
    for (const spy of spies) spy.mockRestore();
    expect([early.send, late.send].map(jest.isMockFunction)).toEqual([false, false]);
  });

  test("give a test the consumer's handler, which runs in a message's context", () => {
    const consumer = wrapConsumer({ run: jest.fn() });
    consumer.run({ eachMessage: current });
    const [{ eachMessage }] = consumer.run.mock.lastCall;
    expect(eachMessage({ message: traced.messages[0] })).toEqual(contextOf());
  });

  test.each([undefined, { commit() {} }])('may give %j for a transaction', async (transaction) => {
    const producer = wrapProducer({ send() {}, transaction: jest.fn(async () => transaction) });
    expect(await producer.transaction()).toBe(transaction);
  });

  test('may give one transaction again and again', async () => {
    const transaction = { send: jest.fn() };
    const mode = jest.fn();
    const producer = wrapProducer({ send() {}, transaction: async () => transaction }, { mode });
    await producer.transaction();
    sendWith(await producer.transaction());
    expect(transaction.send).toHaveBeenCalledWith(traced);
    expect(mode).toHaveBeenCalledTimes(1);
  });
});

test("node:test's spies still answer, and can be programmed anew", () => {
  const producer = wrapProducer({ send: mock.fn(() => 'first') });
  expect(sendWith(producer)).toBe('first');
  producer.send.mock.mockImplementation(() => 'second');
  expect(sendWith(producer)).toBe('second');
  expect(producer.send.mock.callCount()).toBe(2);
  expect(producer.send.mock.calls[1].arguments[0]).toEqual(traced);
});

test('an object with none of the methods is refused, and they are named', () => {
  expect(() => wrapProducer({ connect() {} })).toThrow(/send or sendBatch/);
  expect(() => wrapConsumer({ connect() {} })).toThrow(/run must be a function/);
});

test("with enabled off, the client gets the caller's very arguments", () => {
  const producer = wrapProducer({ send: jest.fn(), sendBatch: jest.fn() }, { enabled: false });
  const batch = { topicMessages: [record, record] };
  sendWith(producer);
  run(contextOf(), () => producer.sendBatch(batch));
  expect(producer.send.mock.lastCall[0]).toBe(record);
  expect(producer.sendBatch.mock.lastCall[0]).toBe(batch);
});
