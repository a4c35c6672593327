import { beforeEach, expect, test } from '@jest/globals';
import { records, withMessage, wrapHandler } from 'trace-carrier/lambda';
import { messagingSpan, setUp, spans, summaryOf } from '../opentelemetry/sdk.js';
import * as shapes from './shapes.js';

const ID = 'messaging.message.id';
const PARTITION = 'messaging.destination.partition.id';
const IN_SHARD = { [PARTITION]: 'shardId-000000000003', [ID]: '4959' };

beforeEach(() => void setUp());

test.each([
  ['aws_kinesis', shapes.listed([shapes.kinesis()]), IN_SHARD],
  ['aws_dynamodb', shapes.listed([shapes.dynamoDb()]), { [ID]: 'd1' }],
  ['aws_s3', shapes.listed([shapes.s3()]), {}],
  ['aws_sqs', [shapes.sqs()], { [ID]: 'm1' }],
  ['kafka', [shapes.piped.kafka()], { [PARTITION]: '2', 'messaging.kafka.offset': 7 }],
  ['rabbitmq', [shapes.piped.rabbitMq()], {}],
  ['aws_kinesis', [shapes.piped.kinesis()], IN_SHARD],
])('a record of %s has that system and its own destination', (system, event, attributes) => {
  records(event).forEach(wrapHandler(() => {}));
  withMessage(event, () => {});
  const expected = messagingSpan('process', system, 'orders', attributes);
  expect(spans.map(summaryOf)).toEqual([expected, expected]);
});

test.each([
  ['aws_eventbridge', shapes.eventBridge()],
  ['rabbitmq', shapes.rabbitMq()],
  ['aws_lambda', { eventSource: 'aws:ses', ses: {} }],
])('a record of %s that tells no destination is given none', (system, record) => {
  withMessage(record, () => {});
  expect(spans).toMatchObject([{ name: 'process', attributes: { 'messaging.system': system } }]);
  expect(spans[0].attributes['messaging.destination.name']).toBeUndefined();
});
