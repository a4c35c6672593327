// What Lambda does for a function: it polls the queue, and makes an event of the messages.
import { type Message, ReceiveMessageCommand } from '@aws-sdk/client-sqs';
import type { SQSEvent, SQSRecord } from 'aws-lambda';
import { localSqs } from '../../support/sqs.js';
import { address } from './stage.js';

export async function nextEvent(QueueUrl: string | undefined, count: number): Promise<SQSEvent> {
  const sqs = localSqs(address('SQS_ENDPOINT'));
  const request = { QueueUrl, MessageAttributeNames: ['All'], WaitTimeSeconds: 20 };
  const Records: SQSRecord[] = [];
  while (Records.length < count) {
    const { Messages } = await sqs.send(new ReceiveMessageCommand(request));
    if (!Messages?.length) throw new Error(`no message came from ${QueueUrl}`);
    Records.push(...Messages.map(recordOf));
  }
  sqs.destroy();
  return { Records };
}

function recordOf({ MessageId, Body, MessageAttributes = {} }: Message): SQSRecord {
  const messageAttributes: SQSRecord['messageAttributes'] = {};
  for (const [name, { DataType = '', StringValue }] of Object.entries(MessageAttributes)) {
    messageAttributes[name] = { dataType: DataType, stringValue: StringValue };
  }
  return {
    eventSource: 'aws:sqs',
    messageId: MessageId,
    body: Body,
    messageAttributes,
  } as SQSRecord;
}
