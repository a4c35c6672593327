// A facade, or a later version of a client, can take more arguments than the wrappers know of.
import { expect, test } from '@jest/globals';
import { wrapChannel } from 'trace-carrier/amqplib';
import { wrapQueue } from 'trace-carrier/bullmq';
import { wrapConsumer, wrapProducer } from 'trace-carrier/kafkajs';
import { wrapClient } from 'trace-carrier/mqtt';
import { wrapConnection } from 'trace-carrier/nats';

const record = (count) => ({ topic: 'orders', messages: Array(count).fill({ value: 'a' }) });
const body = Buffer.from('a');
const callback = () => undefined;

test.each([
  ['send', wrapProducer, [record(1)]],
  ['send', wrapProducer, [record(2)]],
  ['send', wrapProducer, [{}]],
  ['sendBatch', wrapProducer, [{ topicMessages: [record(2)] }]],
  ['run', wrapConsumer, [{ eachMessage: callback }]],
  ['sendToQueue', wrapChannel, ['orders', body, {}, callback]],
  ['add', wrapQueue, ['order', {}, {}]],
  ['publish', wrapClient, ['orders', body, {}, callback]],
  ['publishAsync', wrapClient, ['orders', body, {}]],
  ['request', wrapConnection, ['orders', body, {}]],
  ['subscribe', wrapConnection, ['orders', { callback }]],
])('%s passes on one more (%#)', (method, wrap, args) => {
  let given;
  wrap({ [method]: (...all) => void (given = all) })[method](...args, 'more');
  expect(given.slice(args.length)).toEqual(['more']);
});
