// sqs-consumer, one message at a time and in batches.
import { CreateQueueCommand, DeleteQueueCommand, SendMessageCommand } from '@aws-sdk/client-sqs';
import { setImmediate } from 'node:timers/promises';
import { Consumer, type ConsumerOptions } from 'sqs-consumer';
import { withMessage, wrapBatchHandler, wrapClient, wrapHandler } from 'trace-carrier/sqs';
import { localSqs } from '../support/sqs.js';
import { address, ORDERS, placeOrders, show, uniqueName, until } from './support/stage.js';

// sqs-consumer asks for no attributes. A wrapped client asks for those that hold the context.
const sqs = wrapClient(localSqs(address('SQS_ENDPOINT')));

async function ship(step: string, order = ''): Promise<void> {
  await setImmediate();
  show(step, order);
}

const handleMessage = wrapHandler(async (message) => {
  await ship('single', message.Body);
  return message;
});

const handleMessageBatch = wrapBatchHandler(async (messages) => {
  show('batch', String(messages.length));
  await Promise.all(
    messages.map((message) => withMessage(message, () => ship('in-batch', message.Body))),
  );
  return messages;
});

async function createQueue(): Promise<string> {
  const { QueueUrl } = await sqs.send(new CreateQueueCommand({ QueueName: uniqueName() }));
  return QueueUrl ?? '';
}

async function drain(queueUrl: string, handler: Partial<ConsumerOptions>): Promise<void> {
  const consumer = Consumer.create({
    sqs,
    queueUrl,
    batchSize: 10,
    waitTimeSeconds: 1,
    ...handler,
  });
  let deleted = 0;
  consumer.on('message_processed', () => deleted++);
  consumer.start();
  await until(() => deleted === ORDERS.length);
  consumer.stop({ abort: true });
  await sqs.send(new DeleteQueueCommand({ QueueUrl: queueUrl }));
}

const queues = [await createQueue(), await createQueue()] as const;
await placeOrders(async (MessageBody) => {
  for (const QueueUrl of queues) await sqs.send(new SendMessageCommand({ QueueUrl, MessageBody }));
});
await drain(queues[0], { handleMessage });
await drain(queues[1], { handleMessageBatch });
sqs.destroy();
