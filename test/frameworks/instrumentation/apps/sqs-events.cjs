// Starts an sqs-consumer inside a request, and makes a span in each of its listeners.
/* eslint-disable @typescript-eslint/no-require-imports */
const { trace } = require('@opentelemetry/api');
const { SQS } = require('@aws-sdk/client-sqs');
const { Consumer } = require('sqs-consumer');
const { report, request, until } = require('./harness.cjs');
const { createQueue } = require('./packages/sqs-consumer.cjs');

const heard = new Set();
function hear(name) {
  if (!heard.has(name)) trace.getTracer('app').startSpan(name).end();
  heard.add(name);
}

async function handleMessage(message) {
  if (message.Body === 'fails') throw new RangeError('no stock');
  if (message.Body === 'hangs') await new Promise(() => undefined);
  return message;
}

async function main() {
  const queueUrl = await createQueue({ SQS });
  const options = { waitTimeSeconds: 0, pollingWaitTimeMs: 40, handleMessageTimeout: 500 };
  const consumer = Consumer.create({ queueUrl, handleMessage, ...options });
  for (const event of ['message_received', 'message_processed']) {
    consumer.on(event, ({ Body }) => hear(`${event} ${Body}`));
  }
  for (const event of ['processing_error', 'timeout_error']) {
    consumer.on(event, (_error, { Body }) => hear(`${event} ${Body}`));
  }
  consumer.on('empty', () => hear('empty'));
  await request('starter', () => consumer.start());

  const sqs = new SQS({});
  for (const MessageBody of ['works', 'fails', 'hangs']) {
    await request(MessageBody, () => sqs.sendMessage({ QueueUrl: queueUrl, MessageBody }));
  }
  await until('the events', () => heard.size === 7);
  await report();
}

main();
