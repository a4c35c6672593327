// The application's subclasses, middleware and instances of classes, with clients wrapped by hand.
import { SQS } from '@aws-sdk/client-sqs';
import { afterAll, expect, test } from '@jest/globals';
import { connect as connectNats } from '@nats-io/transport-node';
import amqp from 'amqplib';
import { Queue } from 'bullmq';
import mqtt from 'mqtt';
import { createConnection } from 'node:net';
import { current, run } from 'trace-carrier';
import { wrapChannel } from 'trace-carrier/amqplib';
import { wrapQueue } from 'trace-carrier/bullmq';
import { wrapConsumer, wrapProducer } from 'trace-carrier/kafkajs';
import { wrapClient as wrapMqtt } from 'trace-carrier/mqtt';
import { wrapConnection as wrapNats } from 'trace-carrier/nats';
import { wrapClient as wrapSqs } from 'trace-carrier/sqs';
import { closing } from '../contract/rig.js';
import {
  awsConfig,
  brokerAddress,
  createTopic,
  eventually,
  kafkaClient,
  uniqueName,
} from '../support/clients.js';
import { contextOf, TRACE_ID, TRACEPARENT } from '../support/values.js';
import { useWarnings } from '../support/warnings.js';

const defer = closing(afterAll);
const warnings = useWarnings();
const traced = (send) => run(contextOf(), send);

test("SQS sends nine attributes and a middleware's tenth", async () => {
  const connect = () => new SQS(awsConfig(brokerAddress('SQS_ENDPOINT')));
  const sqs = wrapSqs(connect());
  const { QueueUrl } = await sqs.createQueue({ QueueName: uniqueName() });
  defer(() => sqs.deleteQueue({ QueueUrl }));
  const text = { DataType: 'String', StringValue: 'a' };
  const addTenant = (next) => (args) => {
    const MessageAttributes = { ...args.input.MessageAttributes, tenant: text };
    return next({ ...args, input: { ...args.input, MessageAttributes } });
  };
  sqs.middlewareStack.add(addTenant, { step: 'initialize', priority: 'low' });

  const names = [...'abcdefghi'];
  const MessageAttributes = Object.fromEntries(names.map((name) => [name, text]));
  await traced(() => sqs.sendMessage({ QueueUrl, MessageBody: 'a', MessageAttributes }));

  const { Messages } = await connect().receiveMessage({
    QueueUrl,
    MessageAttributeNames: ['All'],
  });
  expect(Object.keys(Messages[0].MessageAttributes).sort()).toEqual([...names, 'tenant']);
});

test("a Queue keeps its subclass's default, and shows BullMQ no getter of the options", async () => {
  class Orders extends Queue {
    add(name, data, opts = { attempts: 5 }) {
      return super.add(name, data, opts);
    }
  }
  class Urgent {
    attempts = 2;
    get delay() {
      return 60_000;
    }
  }
  const { hostname: host, port } = new URL(brokerAddress('REDIS_URL'));
  const queue = wrapQueue(new Orders(uniqueName(), { connection: { host, port: Number(port) } }));
  defer(() => queue.obliterate().then(() => queue.close()));
  const stored = async (...opts) =>
    (await queue.getJob((await traced(() => queue.add('order', {}, ...opts))).id)).opts;

  expect((await stored()).attempts).toBe(5);
  expect(warnings).toEqual([expect.stringContaining('Orders.add')]);
  const opts = await stored(new Urgent());
  expect([opts.attempts, opts.delay]).toEqual([2, undefined]);
  expect(opts.telemetry.metadata).toContain(TRACEPARENT);
});

test("an MqttClient keeps its subclass's QoS, also through publishAsync", async () => {
  class Reliable extends mqtt.MqttClient {
    publish(topic, payload, options = { qos: 1 }, callback = undefined) {
      return super.publish(topic, payload, options, callback);
    }
  }
  const { hostname, port } = new URL(brokerAddress('MQTT_URL'));
  const open = () => createConnection(Number(port), hostname);
  const client = wrapMqtt(new Reliable(open, { protocolVersion: 5 }));
  defer(() => client.endAsync());
  const topic = uniqueName();
  const packets = [];
  client.on('message', (_topic, _payload, packet) => packets.push(packet));
  await client.subscribeAsync(topic, { qos: 1 });

  traced(() => client.publish(topic, 'a'));
  await traced(() => client.publishAsync(topic, 'b'));
  await traced(() => client.publishAsync(topic, 'c', { qos: 1 }));
  await eventually(() => packets.length === 3);
  expect(packets.map(({ qos }) => qos)).toEqual([1, 1, 1]);
  expect(packets[2].properties.userProperties.traceparent).toBe(TRACEPARENT);
});

test('a channel keeps the default of a patched sendToQueue, which is still traced', async () => {
  const connection = await amqp.connect(brokerAddress('AMQP_URL'));
  defer(() => connection.close());
  const channel = await connection.createConfirmChannel();
  const { queue } = await channel.assertQueue('', { exclusive: true });
  const sendToQueue = channel.sendToQueue.bind(channel);
  channel.sendToQueue = (name, content, options = { priority: 5 }) =>
    sendToQueue(name, content, options);
  wrapChannel(channel);

  traced(() => channel.sendToQueue(queue, Buffer.from('a')));
  const { properties } = await eventually(() => channel.get(queue));
  expect(properties).toMatchObject({ priority: 5, headers: { traceparent: TRACEPARENT } });
});

test('a NATS connection keeps the default of a patched publish', async () => {
  const connection = await connectNats({ servers: brokerAddress('NATS_URL') });
  defer(() => connection.close());
  const publish = connection.publish.bind(connection);
  connection.publish = (subject, data, options = { reply: 'audit' }) =>
    publish(subject, data, options);
  wrapNats(connection);

  const subject = uniqueName();
  const messages = connection.subscribe(subject)[Symbol.asyncIterator]();
  traced(() => connection.publish(subject, 'a'));
  expect((await messages.next()).value.reply).toBe('audit');
});

test("kafkajs takes instances: a partitioner's message and the config of run", async () => {
  class Order {
    #shard = 0;
    value = 'teapot';
    shard() {
      return this.#shard;
    }
  }
  const handled = [];
  class Handler {
    async eachMessage() {
      handled.push([this.constructor.name, current().traceId]);
    }
  }
  const kafka = kafkaClient();
  const topic = await createTopic(kafka);
  const partitioner = ({ message }) => message.shard();
  const producer = wrapProducer(kafka.producer({ createPartitioner: () => partitioner }));
  const consumer = wrapConsumer(kafka.consumer({ groupId: uniqueName(), maxWaitTimeInMs: 100 }));
  defer(() => Promise.all([producer.disconnect(), consumer.disconnect()]));
  await Promise.all([producer.connect(), consumer.connect()]);

  const record = { topic, messages: [new Order()] };
  await traced(() => producer.send(record));
  await traced(() => producer.sendBatch({ topicMessages: [record, record] }));
  await consumer.subscribe({ topic, fromBeginning: true });
  await consumer.run(new Handler());
  await eventually(() => handled.length === 3);
  expect(handled).toEqual(Array(3).fill(['Runner', TRACE_ID]));
});
