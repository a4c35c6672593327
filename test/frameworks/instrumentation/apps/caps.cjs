// Sends a message that is a few bytes short of a cap, and reads it back.
/* eslint-disable @typescript-eslint/no-require-imports */
const { SQS } = require('@aws-sdk/client-sqs');
const amqplib = require('amqplib');
const kafkajs = require('kafkajs');
const { ignore, report, request, uniqueName, until } = require('./harness.cjs');
const { createTopic, kafkaOf } = require('./packages/kafkajs.cjs');

const sends = {
  async amqplib() {
    const url = new URL(process.env.AMQP_URL);
    url.searchParams.set('frameMax', '8192');
    const connection = await amqplib.connect(url.href);
    const closed = new Promise((resolve) => connection.on('error', resolve));
    const channel = (await connection.createConfirmChannel()).on('error', ignore);
    const { queue } = await channel.assertQueue('', { exclusive: true });
    const padding = 'x'.repeat(8192 - 60);
    channel.sendToQueue(queue, Buffer.from('body'), { headers: { padding } });
    await channel.waitForConfirms().catch(async () => Promise.reject(await closed));
    return (await channel.get(queue)).properties.headers.padding === padding;
  },

  async kafkajs() {
    const kafka = kafkaOf(kafkajs);
    const topic = await createTopic(kafka);
    const producer = kafka.producer();
    await producer.connect();
    const value = 'x'.repeat(1_048_588 - 90);
    await producer.send({ topic, messages: [{ value }] });

    let received;
    const consumer = kafka.consumer({ groupId: topic, maxWaitTimeInMs: 100 });
    await consumer.subscribe({ topic, fromBeginning: true });
    await consumer.run({ eachMessage: async ({ message }) => (received = message.value) });
    await until('the record', () => received);
    return String(received) === value;
  },

  // Of the two emulators, only the one that also serves SNS counts the attributes' bytes.
  async sqs() {
    const sqs = new SQS({ endpoint: process.env.SNS_ENDPOINT });
    const { QueueUrl } = await sqs.createQueue({ QueueName: uniqueName() });
    const MessageBody = 'x'.repeat(1_048_576 - 20);
    await sqs.sendMessage({ QueueUrl, MessageBody });
    const { Messages } = await sqs.receiveMessage({ QueueUrl, WaitTimeSeconds: 5 });
    return Messages[0].Body === MessageBody;
  },
};

const outcomes = Object.entries(sends).map(([name, send]) =>
  request(name, send).then(
    (isIntact) => [name, isIntact ? 'delivered' : 'changed'],
    (error) => [name, error.message],
  ),
);
Promise.all(outcomes).then((entries) => report({ outcomes: Object.fromEntries(entries) }));
