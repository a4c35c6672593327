// An order's way through three brokers: RabbitMQ -> Kafka -> SQS. Each client is wrapped once, and
// no handler says a word about tracing. SQS has no handlers, and its loop is in sqs.ts.
import { CreateQueueCommand, DeleteQueueCommand, SendMessageCommand } from '@aws-sdk/client-sqs';
import { connect } from 'amqplib';
import { Kafka, logLevel, Partitioners } from 'kafkajs';
import { randomBytes } from 'node:crypto';
import { wrapChannel } from 'trace-carrier/amqplib';
import { wrapConsumer, wrapProducer } from 'trace-carrier/kafkajs';
import { wrapClient } from 'trace-carrier/sqs';
import { address, createTopic } from './brokers.js';
import { handleOneMessage, localSqs } from './sqs.js';

export type Broker = 'RabbitMQ' | 'Kafka' | 'SQS';
/** Publishes to RabbitMQ, and resolves on the broker's confirm. */
export type Publish = (order: string) => Promise<void>;

/**
 * Sets up the queues and their consumers, lets `begin` publish one order, and cleans up when that
 * has come through. `onHop` is the work that each broker's consumer does.
 */
export async function relayOrder(
  begin: (publish: Publish) => Promise<unknown>,
  onHop: (broker: Broker) => void | Promise<void> = () => {},
): Promise<void> {
  const suffix = randomBytes(3).toString('hex');
  const [queue, topic, QueueName] = [`orders-${suffix}`, `payments-${suffix}`, `emails-${suffix}`];

  const connection = await connect(address('AMQP_URL'));
  const channel = wrapChannel(await connection.createConfirmChannel());
  await channel.assertQueue(queue, { exclusive: true });

  const brokers = address('KAFKA_BROKERS').split(',');
  const kafka = new Kafka({ brokers, logLevel: logLevel.NOTHING });
  const admin = kafka.admin();
  const producer = wrapProducer(
    kafka.producer({ createPartitioner: Partitioners.DefaultPartitioner }),
  );
  const consumer = wrapConsumer(kafka.consumer({ groupId: topic, maxWaitTimeInMs: 200 }));
  await Promise.all([admin.connect(), producer.connect(), consumer.connect()]);
  await createTopic(admin, topic);
  await consumer.subscribe({ topic, fromBeginning: true });

  const sqs = wrapClient(localSqs(address('SQS_ENDPOINT')));
  const { QueueUrl } = await sqs.send(new CreateQueueCommand({ QueueName }));

  try {
    await consumer.run({
      async eachMessage({ message }) {
        await onHop('Kafka');
        await sqs.send(new SendMessageCommand({ QueueUrl, MessageBody: String(message.value) }));
      },
    });

    // amqplib ignores what a handler returns, but a handler's span lasts until its promise settles.
    // eslint-disable-next-line @typescript-eslint/no-misused-promises
    await channel.consume(queue, async (message) => {
      if (!message) return;
      await onHop('RabbitMQ');
      await producer.send({ topic, messages: [{ value: message.content }] });
      channel.ack(message);
    });

    await begin(async (order) => {
      channel.sendToQueue(queue, Buffer.from(order));
      await channel.waitForConfirms();
    });

    await handleOneMessage(sqs, QueueUrl, () => onHop('SQS'));
  } finally {
    await consumer.disconnect();
    await Promise.all([producer.disconnect(), admin.deleteTopics({ topics: [topic] })]);
    await Promise.all([admin.disconnect(), connection.close()]);
    await sqs.send(new DeleteQueueCommand({ QueueUrl }));
    sqs.destroy();
  }
}
