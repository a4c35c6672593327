// An application with one wrapped client, which runs after one of the set-ups beside it:
//   relay <client> <input> <output>
// It sends each message's body on to the output, except that its handler throws for the body `bad`.
// No client has sent anything before the first handler runs. It prints 1 once it is ready.
// Each client is required only when it is used, which is after the tracer is set up to patch it.
/* eslint-disable @typescript-eslint/no-require-imports */
import { setTimeout as sleep } from 'node:timers/promises';
import * as amqplib from 'trace-carrier/amqplib';
import * as bullmq from 'trace-carrier/bullmq';
import * as kafkajs from 'trace-carrier/kafkajs';
import * as nats from 'trace-carrier/nats';
import * as sns from 'trace-carrier/sns';
import * as sqs from 'trace-carrier/sqs';

const [client, input, output] = process.argv.slice(2);
const REFUSAL = new Error('out of stock');
let hasRefused = false;

/** Kafka delivers a message again after a throw, so only the first attempt throws. */
async function handle(body, send) {
  await sleep(50);
  if (body !== 'bad') return send(body);
  if (hasRefused) return undefined;
  hasRefused = true;
  throw REFUSAL;
}

// Some clients do not wait for a handler.
process.on('unhandledRejection', (error) => {
  if (error !== REFUSAL) throw error;
});

async function relayKafka(kafka, consumerConfig, subscription) {
  const producer = kafkajs.wrapProducer(kafka.producer());
  const consumer = kafkajs.wrapConsumer(kafka.consumer(consumerConfig));
  await Promise.all([producer.connect(), consumer.connect()]);
  await consumer.subscribe({ topic: input, ...subscription });
  const send = (value) => producer.send({ topic: output, messages: [{ value }] });
  await consumer.run({
    partitionsConsumedConcurrently: 2,
    eachMessage: ({ message }) => handle(message.value.toString(), send),
  });
}

const awsConfig = (endpoint) => ({
  endpoint,
  region: 'us-east-1',
  credentials: { accessKeyId: 'test', secretAccessKey: 'test' },
});

function sqsClient() {
  const { SQS } = require('@aws-sdk/client-sqs');
  return sqs.wrapClient(new SQS(awsConfig(process.env.SQS_ENDPOINT)));
}

async function pollSqs(send) {
  const receiver = sqsClient();
  const handler = sqs.wrapHandler(({ Body }) => handle(Body, send));
  for (;;) {
    const request = { QueueUrl: input, MaxNumberOfMessages: 10, WaitTimeSeconds: 1 };
    const { Messages = [] } = await receiver.receiveMessage(request);
    for (const message of Messages) handler(message);
  }
}

const RELAYS = {
  async amqplib() {
    const connection = await require('amqplib').connect(process.env.AMQP_URL);
    const channel = amqplib.wrapChannel(await connection.createChannel());
    const send = (body) => channel.sendToQueue(output, Buffer.from(body));
    const handler = ({ content }) => handle(content.toString(), send);
    await channel.consume(input, handler, { noAck: true });
  },

  kafkajs() {
    const { Kafka, logLevel } = require('kafkajs');
    const brokers = process.env.KAFKA_BROKERS.split(',');
    const kafka = new Kafka({ brokers, logLevel: logLevel.NOTHING });
    return relayKafka(kafka, { groupId: input, maxWaitTimeInMs: 100 }, { fromBeginning: true });
  },

  confluent() {
    const { Kafka, logLevel } = require('@confluentinc/kafka-javascript').KafkaJS;
    const brokers = process.env.KAFKA_BROKERS.split(',');
    const kafka = new Kafka({ kafkaJS: { brokers, logLevel: logLevel.NOTHING } });
    return relayKafka(kafka, { kafkaJS: { groupId: input, fromBeginning: true } });
  },

  sqs() {
    const sender = sqsClient();
    pollSqs((MessageBody) => sender.sendMessage({ QueueUrl: output, MessageBody }));
  },

  sns() {
    const { SNS } = require('@aws-sdk/client-sns');
    const publisher = sns.wrapClient(new SNS(awsConfig(process.env.SNS_ENDPOINT)));
    pollSqs((Message) => publisher.publish({ TopicArn: output, Message }));
  },

  bullmq() {
    const { Queue, Worker } = require('bullmq');
    const connection = { url: process.env.REDIS_URL };
    let queue;
    function send(body) {
      queue ??= bullmq.wrapQueue(new Queue(output, { connection }));
      return queue.add('job', body);
    }
    const processor = bullmq.wrapHandler(({ data }) => handle(data, send));
    return new Worker(input, processor, { connection, concurrency: 10 }).waitUntilReady();
  },

  async nats() {
    const { connect } = require('@nats-io/transport-node');
    const connection = nats.wrapConnection(await connect({ servers: process.env.NATS_URL }));
    const send = (body) => connection.publish(output, body);
    connection.subscribe(input, { callback: (_, message) => handle(message.string(), send) });
    await connection.flush();
  },
};

Promise.resolve(RELAYS[client]()).then(() => console.log('1'));
