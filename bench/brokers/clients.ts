// A producer and a consumer on each broker. Clients are required late, so that they can be patched.
import type * as Sqs from '@aws-sdk/client-sqs';
import type * as Nats from '@nats-io/transport-node';
import type * as Amqplib from 'amqplib';
import type * as Bullmq from 'bullmq';
import type * as Kafkajs from 'kafkajs';
import type * as Mqtt from 'mqtt';
import { randomUUID } from 'node:crypto';
import { createRequire } from 'node:module';
import { wrapChannel } from 'trace-carrier/amqplib';
import { wrapHandler as wrapProcessor, wrapQueue } from 'trace-carrier/bullmq';
import { wrapConsumer, wrapProducer } from 'trace-carrier/kafkajs';
import { wrapClient as wrapMqttClient } from 'trace-carrier/mqtt';
import { wrapConnection } from 'trace-carrier/nats';
import { wrapClient as wrapPubSub } from 'trace-carrier/pubsub';
import { wrapClient, wrapHandler } from 'trace-carrier/sqs';
import { address, createTopic } from '../../examples/support/brokers.js';
import type { Way } from './ways.js';

export interface Pipe {
  /** Sends so many messages. Each ends in a call of `handled`. */
  send(count: number): unknown;
  close(): Promise<unknown>;
}
type Open = (way: Way, handled: () => void) => Promise<Pipe>;

const require = createRequire(import.meta.url);
const name = `bench-${randomUUID()}`;
const text = 'x'.repeat(256);
const body = Buffer.from(text);

/** Each message of the floor gets its own headers, as it would with real ids. */
function copy(headers: Record<string, string>): Record<string, string> {
  return { ...headers };
}

function attributesOf(headers: Record<string, string>): Record<string, Sqs.MessageAttributeValue> {
  const attributes: Record<string, Sqs.MessageAttributeValue> = {};
  for (const key in headers) attributes[key] = { DataType: 'String', StringValue: headers[key] };
  return attributes;
}

const amqplib: Open = async ({ wraps, headers, inTrace }, handled) => {
  const connection = await (require('amqplib') as typeof Amqplib).connect(address('AMQP_URL'), {
    noDelay: true,
  });
  const channel = await connection.createChannel();
  if (wraps) wrapChannel(channel);
  await channel.assertQueue(name, { exclusive: true, durable: false });
  await channel.consume(name, handled, { noAck: true });
  const sendOne = (): boolean =>
    channel.sendToQueue(name, body, headers && { headers: copy(headers) });
  return {
    send(count) {
      for (let sent = 0; sent < count; sent++) inTrace(sendOne);
    },
    close: () => connection.close(),
  };
};

const kafkajs: Open = async ({ wraps, headers, inTrace }, handled) => {
  const { Kafka, logLevel } = require('kafkajs') as typeof Kafkajs;
  const brokers = address('KAFKA_BROKERS').split(',');
  const kafka = new Kafka({ brokers, logLevel: logLevel.NOTHING });
  const [admin, producer] = [kafka.admin(), kafka.producer()];
  const consumer = kafka.consumer({ groupId: name, maxWaitTimeInMs: 1000 });
  await Promise.all([admin, producer, consumer].map((client) => client.connect()));
  await createTopic(admin, name);
  if (wraps) wrapProducer(producer);
  if (wraps) wrapConsumer(consumer);
  await consumer.subscribe({ topic: name, fromBeginning: true });
  await consumer.run({ eachMessage: () => Promise.resolve(handled()) });
  const message = (): Kafkajs.Message =>
    headers ? { value: body, headers: copy(headers) } : { value: body };
  return {
    send: (length) =>
      inTrace(() => producer.send({ topic: name, messages: Array.from({ length }, message) })),
    async close() {
      await Promise.all([producer.disconnect(), consumer.disconnect()]);
      await admin.deleteTopics({ topics: [name] });
      await admin.disconnect();
    },
  };
};

const sqs: Open = async ({ wraps, headers, inTrace }, handled) => {
  const client = new (require('@aws-sdk/client-sqs') as typeof Sqs).SQS({
    endpoint: address('SQS_ENDPOINT'),
    region: 'us-east-1',
    credentials: { accessKeyId: 'bench', secretAccessKey: 'bench' },
  });
  if (wraps) wrapClient(client);
  const handler: (message: Sqs.Message) => void = wraps ? wrapHandler(handled) : handled;
  const { QueueUrl } = await client.createQueue({ QueueName: name });
  const entry = (_: unknown, index: number): Sqs.SendMessageBatchRequestEntry => ({
    Id: `${index}`,
    MessageBody: text,
    ...(headers && { MessageAttributes: attributesOf(headers) }),
  });
  return {
    async send(length) {
      await inTrace(() =>
        client.sendMessageBatch({ QueueUrl, Entries: Array.from({ length }, entry) }),
      );
      for (let left = length; left > 0;) {
        const { Messages = [] } = await client.receiveMessage({
          QueueUrl,
          MaxNumberOfMessages: 10,
          MessageAttributeNames: Object.keys(headers ?? {}),
        });
        for (const message of Messages) handler(message);
        const Entries = Messages.map(({ ReceiptHandle }, Id) => ({ Id: `${Id}`, ReceiptHandle }));
        await client.deleteMessageBatch({ QueueUrl, Entries });
        left -= Messages.length;
      }
    },
    close: () => client.deleteQueue({ QueueUrl }),
  };
};

const nats: Open = async ({ wraps, headers, inTrace }, handled) => {
  const { connect, headers: createHeaders } = require('@nats-io/transport-node') as typeof Nats;
  const connection = await connect({ servers: address('NATS_URL') });
  if (wraps) wrapConnection(connection);
  connection.subscribe(name, { callback: handled });
  const sendOne = (): void => {
    if (!headers) return connection.publish(name, body);
    const written = createHeaders();
    for (const key in headers) written.set(key, headers[key] as string);
    connection.publish(name, body, { headers: written });
  };
  return {
    send(count) {
      for (let sent = 0; sent < count; sent++) inTrace(sendOne);
    },
    close: () => connection.close(),
  };
};

const bullmq: Open = async ({ wraps, headers, inTrace }, handled) => {
  const { Queue, Worker } = require('bullmq') as typeof Bullmq;
  const connection = { url: address('REDIS_URL') };
  const queue = new Queue(name, { connection, defaultJobOptions: { removeOnComplete: true } });
  if (wraps) wrapQueue(queue);
  const processor = (): Promise<void> => Promise.resolve(handled());
  const worker = new Worker(name, wraps ? wrapProcessor(processor) : processor, {
    connection,
    concurrency: 50,
  });
  await worker.waitUntilReady();
  const sendOne = (): Promise<unknown> => {
    if (!headers) return queue.add('job', text);
    return queue.add('job', text, {
      telemetry: { metadata: JSON.stringify(headers) },
    });
  };
  return {
    send: (length) => Promise.all(Array.from({ length }, () => inTrace(sendOne))),
    async close() {
      await worker.close();
      await queue.obliterate();
      await queue.close();
    },
  };
};

const mqtt: Open = async ({ wraps, headers, inTrace }, handled) => {
  const { connectAsync } = require('mqtt') as typeof Mqtt;
  const client = await connectAsync(address('MQTT_URL'), { protocolVersion: 5 });
  if (wraps) wrapMqttClient(client);
  client.on('message', handled);
  await client.subscribeAsync(name);
  const sendOne = (): unknown =>
    headers
      ? client.publish(name, body, { properties: { userProperties: copy(headers) } })
      : client.publish(name, body);
  return {
    send(count) {
      for (let sent = 0; sent < count; sent++) inTrace(sendOne);
    },
    close: () => client.endAsync(),
  };
};

const pubsub: Open = async ({ wraps, headers, inTrace }, handled) => {
  // Without an emulator's address the client would look for the real service.
  address('PUBSUB_EMULATOR_HOST');
  process.env.METADATA_SERVER_DETECTION = 'none';
  const google = await import('@google-cloud/pubsub');
  const client = new google.PubSub({ projectId: 'bench' });
  if (wraps) wrapPubSub(client);
  await client.createTopic(name);
  await client.createSubscription(name, name);
  const topic = client.topic(name);
  // The test server gives each stream about one message every 10 ms.
  const subscription = client.subscription(name, { streamingOptions: { maxStreams: 64 } });
  subscription.on('message', (message) => {
    message.ack();
    handled();
  });

  // The floor writes Google's names too.
  const attributes = headers && {
    ...headers,
    googclient_traceparent: headers.traceparent as string,
    ...(headers.tracestate && { googclient_tracestate: headers.tracestate }),
  };
  const sendOne = (): Promise<string> =>
    topic.publishMessage(
      attributes ? { data: body, attributes: copy(attributes) } : { data: body },
    );
  return {
    send: (length) => Promise.all(Array.from({ length }, () => inTrace(sendOne))),
    async close() {
      await subscription.close();
      await subscription.delete();
      await topic.delete();
      await client.close();
    },
  };
};

/** `atOnce` messages are sent and consumed before the next are sent. */
export const BROKERS = {
  amqplib: { open: amqplib, atOnce: 500, perTurn: 1_000 },
  kafkajs: { open: kafkajs, atOnce: 100, perTurn: 500 },
  sqs: { open: sqs, atOnce: 10, perTurn: 60 },
  nats: { open: nats, atOnce: 500, perTurn: 2_500 },
  bullmq: { open: bullmq, atOnce: 100, perTurn: 100 },
  mqtt: { open: mqtt, atOnce: 500, perTurn: 1_000 },
  pubsub: { open: pubsub, atOnce: 100, perTurn: 100 },
};
