// Sends or receives one message with a bare client. Each client is required only when it is used,
// which is after the peer's tracer has been set up to patch it.
/* eslint-disable @typescript-eslint/no-require-imports */
const BODY = 'hello';

async function rabbitmq(action, queue) {
  const connection = await require('amqplib').connect(process.env.AMQP_URL);
  const channel = await connection.createConfirmChannel();
  await new Promise((resolve, reject) => {
    if (action === 'receive') channel.consume(queue, resolve, { noAck: true }).catch(reject);
    else channel.sendToQueue(queue, Buffer.from(BODY), {}, (e) => (e ? reject(e) : resolve()));
  });
  await connection.close();
}

async function kafka(action, topic) {
  const { Kafka, logLevel } = require('kafkajs');
  const brokers = process.env.KAFKA_BROKERS.split(',');
  const cluster = new Kafka({ brokers, logLevel: logLevel.NOTHING });
  const client =
    action === 'send'
      ? cluster.producer()
      : cluster.consumer({ groupId: topic, maxWaitTimeInMs: 100 });
  await client.connect();
  if (action === 'send') {
    await client.send({ topic, messages: [{ value: BODY }] });
  } else {
    await client.subscribe({ topic, fromBeginning: true });
    await new Promise((resolve, reject) => {
      client.run({ eachMessage: async () => resolve() }).catch(reject);
    });
  }
  await client.disconnect();
}

async function sqs(action, QueueUrl) {
  const { SQS } = require('@aws-sdk/client-sqs');
  const client = new SQS({
    endpoint: process.env.SQS_ENDPOINT,
    region: 'us-east-1',
    credentials: { accessKeyId: 'test', secretAccessKey: 'test' },
  });
  if (action === 'send') await client.sendMessage({ QueueUrl, MessageBody: BODY });
  else await client.receiveMessage({ QueueUrl, WaitTimeSeconds: 20 });
  client.destroy();
}

module.exports = { rabbitmq, kafka, sqs };
