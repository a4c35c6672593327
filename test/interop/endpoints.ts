// This library's side of each broker: a new destination, and wrapped clients for it.
import { SQS } from '@aws-sdk/client-sqs';
import { connect } from 'amqplib';
import { current } from 'trace-carrier';
import { wrapChannel } from 'trace-carrier/amqplib';
import { wrapConsumer, wrapProducer } from 'trace-carrier/kafkajs';
import { withMessage, wrapClient } from 'trace-carrier/sqs';
import {
  awsConfig,
  brokerAddress,
  createTopic,
  eventually,
  kafkaClient,
  uniqueName,
} from '../support/clients.js';

/** The context in which `subscribe` has the handler called, and the headers of that message. */
async function handled(subscribe, headersOf) {
  const calls = [];
  await subscribe(async (given) => {
    calls.push({ context: current(), headers: headersOf(given) });
  });
  return eventually(() => calls[0]);
}

async function rabbitmq(options) {
  const connection = await connect(brokerAddress('AMQP_URL'));
  const channel = wrapChannel(await connection.createConfirmChannel(), options);
  const { queue } = await channel.assertQueue(uniqueName());
  return {
    destination: queue,
    async send(headers) {
      channel.sendToQueue(queue, Buffer.from('hello'), { headers });
      await channel.waitForConfirms();
    },
    receive: () =>
      handled(
        (handler) => channel.consume(queue, handler, { noAck: true }),
        // The handler is also called with null, when the queue is deleted.
        (message) => message?.properties.headers,
      ),
    close: () => channel.deleteQueue(queue).finally(() => connection.close()),
  };
}

async function kafka(options) {
  const cluster = kafkaClient();
  const topic = await createTopic(cluster);
  const producer = wrapProducer(cluster.producer(), options);
  const consumer = wrapConsumer(
    cluster.consumer({ groupId: topic, maxWaitTimeInMs: 100 }),
    options,
  );
  return {
    destination: topic,
    async send(headers) {
      await producer.connect();
      await producer.send({ topic, messages: [{ value: 'hello', headers }] });
    },
    async receive() {
      await consumer.connect();
      await consumer.subscribe({ topic, fromBeginning: true });
      return handled(
        (eachMessage) => consumer.run({ eachMessage }),
        ({ message }) => message.headers,
      );
    },
    close: () => Promise.all([producer.disconnect(), consumer.disconnect()]),
  };
}

async function sqs(options) {
  const client = wrapClient(new SQS(awsConfig(brokerAddress('SQS_ENDPOINT'))), options);
  const { QueueUrl } = await client.createQueue({ QueueName: uniqueName() });
  return {
    destination: QueueUrl,
    send(headers = {}) {
      const MessageAttributes = Object.fromEntries(
        Object.entries(headers).map(([name, StringValue]) => [
          name,
          { DataType: 'String', StringValue },
        ]),
      );
      return client.sendMessage({ QueueUrl, MessageBody: 'hello', MessageAttributes });
    },
    async receive() {
      const { Messages } = await client.receiveMessage({ QueueUrl, WaitTimeSeconds: 20 });
      const [message] = Messages;
      const attributes = Object.entries(message.MessageAttributes ?? {});
      const headers = Object.fromEntries(
        attributes.map(([name, { StringValue }]) => [name, StringValue]),
      );
      return { context: withMessage(message, current, options), headers };
    },
    close: () => client.deleteQueue({ QueueUrl }).finally(() => client.destroy()),
  };
}

export const endpoints = { rabbitmq, kafka, sqs };
