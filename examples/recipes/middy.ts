// A Lambda function for SQS, with Middy's event normalizer and its partial batch responses.
import { CreateQueueCommand, DeleteQueueCommand, SendMessageCommand } from '@aws-sdk/client-sqs';
import middy from '@middy/core';
import eventNormalizer from '@middy/event-normalizer';
import sqsPartialBatchFailure from '@middy/sqs-partial-batch-failure';
import type { Context, SQSEvent, SQSRecord } from 'aws-lambda';
import { setImmediate } from 'node:timers/promises';
import { run } from 'trace-carrier';
import { extract, records, wrapHandler } from 'trace-carrier/lambda';
import { wrapClient } from 'trace-carrier/sqs';
import { localSqs } from '../support/sqs.js';
import { nextEvent } from './support/lambda.js';
import { address, ORDERS, placeOrders, show, uniqueName } from './support/stage.js';

/** The normalizer has parsed the body, although its type still says that it is text. */
function orderIn(record: SQSRecord): string {
  return (record.body as unknown as { order: string }).order;
}

const handleRecord = wrapHandler(async (record: SQSRecord) => {
  await setImmediate();
  show('handled', orderIn(record));
  if (orderIn(record) === 'order-2') throw new Error('out of stock');
});

// Middy calls this after the handler has ended, so it enters the record's context itself.
function logger(_error: unknown, record: SQSRecord): void {
  run(extract(record), () => show('logged', orderIn(record)));
}

const handler = middy<SQSEvent, unknown>()
  .use(eventNormalizer())
  .use(sqsPartialBatchFailure({ logger }))
  .handler((event) => Promise.allSettled(records(event).map((record) => handleRecord(record))));

const sqs = wrapClient(localSqs(address('SQS_ENDPOINT')));
const { QueueUrl } = await sqs.send(new CreateQueueCommand({ QueueName: uniqueName() }));
await placeOrders((order) => {
  return sqs.send(new SendMessageCommand({ QueueUrl, MessageBody: JSON.stringify({ order }) }));
});

const event = await nextEvent(QueueUrl, ORDERS.length);
const response = (await handler(event, {} as Context)) as {
  batchItemFailures: { itemIdentifier: string }[];
};
const failedIds = response.batchItemFailures.map(({ itemIdentifier }) => itemIdentifier);
for (const record of event.Records) {
  if (failedIds.includes(record.messageId)) show('failed', orderIn(record));
}

await sqs.send(new DeleteQueueCommand({ QueueUrl }));
sqs.destroy();
