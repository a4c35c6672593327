// Reads SQS queues, for the programs of SQS, SNS and EventBridge.
import type { SQS } from '@aws-sdk/client-sqs';
import { partHeaders } from './headers.js';

/** Sorted by body, because a queue has no order. */
export async function drainQueue(sqs: SQS, QueueUrl: string) {
  const arrivals = [];
  for (;;) {
    const { Messages = [] } = await sqs.receiveMessage({
      QueueUrl,
      MaxNumberOfMessages: 10,
      VisibilityTimeout: 600,
      MessageAttributeNames: ['All'],
      MessageSystemAttributeNames: ['AWSTraceHeader'],
    });
    if (Messages.length === 0) break;

    for (const { Body, MessageAttributes = {}, Attributes } of Messages) {
      const texts = Object.entries(MessageAttributes).map(([name, { DataType, StringValue }]) => [
        name,
        `${DataType} ${StringValue}`,
      ]);
      const { headers, trace } = partHeaders(Object.fromEntries(texts));
      const message = { body: Body, headers };
      arrivals.push({ message, trace: { ...trace, xRay: Attributes?.AWSTraceHeader } });
    }
  }
  return arrivals.sort((a, b) => a.message.body.localeCompare(b.message.body));
}
