import { afterEach, beforeEach, expect, test } from '@jest/globals';
import { metrics } from '@opentelemetry/api';
import { records, withMessage, wrapHandler } from 'trace-carrier/lambda';
import { CONSUMED, registerMeters } from '../../integrations/opentelemetry/meters.js';
import { messagingSpan, setUp, spans, summaryOf } from '../../integrations/opentelemetry/sdk.js';
import * as shapes from './shapes.js';

const ID = 'messaging.message.id';
const PARTITION = 'messaging.destination.partition.id';
const IN_SHARD = { [PARTITION]: 'shardId-000000000003', [ID]: '4959' };

let meters;
beforeEach(() => {
  meters = registerMeters();
  setUp();
});
afterEach(() => metrics.disable());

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
  const expected = messagingSpan('process', system, 'orders', {
    ...attributes,
    'trace_carrier.context': 'missing',
  });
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

test('metrics count each record under its own system and destination', async () => {
  [shapes.sqs(), shapes.sqs(), shapes.kinesis(), shapes.s3()].forEach(wrapHandler(() => {}));
  const counted = (await meters.series(CONSUMED)).map(({ attributes, count }) => [
    attributes['messaging.system'],
    attributes['messaging.destination.name'],
    count,
  ]);
  expect(counted).toEqual([
    ['aws_sqs', 'orders', 2],
    ['aws_kinesis', 'orders', 1],
    ['aws_s3', 'orders', 1],
  ]);
});
