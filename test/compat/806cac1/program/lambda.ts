import type * as aws from 'aws-lambda';
import assert from 'node:assert/strict';
import * as core from 'trace-carrier';
import {
  extract,
  type LambdaRecord,
  type RabbitMqEvent,
  type RabbitMqRecord,
  records,
  withMessage,
  wrapHandler,
} from 'trace-carrier/lambda';
import { assertWhole, FIELDS, present } from './fixtures.js';

function fieldsAs(encode: (text: string) => unknown): Record<string, unknown> {
  return Object.fromEntries(Object.entries(FIELDS).map(([name, text]) => [name, encode(text)]));
}

const bytesOf = (text: string): number[] => [...Buffer.from(text)];

function assertHandled(record: LambdaRecord): void {
  assertWhole(extract(record, {}));
  assertWhole(withMessage(record, core.current, {}));
}

export function handlesAnSqsEvent(): void {
  const messageAttributes = fieldsAs((stringValue) => ({ stringValue, dataType: 'String' }));
  const given: LambdaRecord = { body: 'a', attributes: {}, messageAttributes };
  const all: aws.SQSRecord[] = records({ Records: [given] } as aws.SQSEvent);
  assertHandled(present(all[0]));

  const handler = wrapHandler(
    (record: aws.SQSRecord, index: number) => {
      assertWhole(core.current());
      return `${index} ${record.body}`;
    },
    { mode: ({ body }) => (body === 'a' ? 'forward' : 'restart') },
  );
  const results: string[] = all.map(handler);
  assert.deepEqual(results, ['0 a']);
}

export function handlesAnSnsEvent(): void {
  const MessageAttributes = fieldsAs((Value) => ({ Type: 'String', Value }));
  const given: LambdaRecord = { Sns: { MessageAttributes } };
  const all: aws.SNSEventRecord[] = records({ Records: [given] } as aws.SNSEvent);
  assertHandled(present(all[0]));
}

export function handlesAKafkaEvent(): void {
  const headers = Object.entries(FIELDS).map(([name, text]) => ({ [name]: bytesOf(text) }));
  const given: LambdaRecord = { topic: 'orders', partition: 0, offset: 7, headers };
  const event = { eventSource: 'aws:kafka', records: { 'orders-0': [given] } };
  const all: aws.MSKRecord[] = records(event as unknown as aws.MSKEvent);
  assertHandled(present(all[0]));
}

export function handlesARabbitMqEvent(): void {
  const given: RabbitMqRecord = {
    basicProperties: {
      headers: fieldsAs((text) => ({ bytes: bytesOf(text) })),
      messageId: 'm1',
      correlationId: null,
      contentType: 'text/plain',
      priority: 1,
    },
    redelivered: false,
    data: 'YQ==',
  };
  const event: RabbitMqEvent = {
    eventSource: 'aws:rmq',
    eventSourceArn: 'arn:aws:mq:us-east-1:000000000000:broker:shop',
    rmqMessagesByQueue: { 'orders::/': [given] },
  };
  const record: RabbitMqRecord = present(records(event)[0]);
  const data: string = record.data;
  const redelivered: boolean | undefined = record.redelivered;
  const id: string | null | undefined = record.basicProperties.messageId;
  assert.deepEqual([data, redelivered, id], ['YQ==', false, 'm1']);
  assertHandled(record);
}
