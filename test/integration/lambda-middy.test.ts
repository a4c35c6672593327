// Middy's event normalizer parses bodies in place before the handler sees them. It is installed
// in examples/.
import { expect, test } from '@jest/globals';
import { extract, records } from 'trace-carrier/lambda';
import eventNormalizer from '../../examples/node_modules/@middy/event-normalizer/index.js';
import { listen, TRACEPARENT } from '../support/values.js';
import * as shapes from '../unit/adapters/lambda/shapes.js';

const FIELDS = { traceparent: TRACEPARENT };
const ORDER = { orderId: 1 };
const EVENT = JSON.stringify(shapes.eventBridge(FIELDS));
const { listed, partitioned, queued } = shapes;

test.each([
  ['SQS', listed([shapes.sqs(FIELDS)]), { body: ORDER }],
  ['SNS through SQS', listed([shapes.snsInSqs(FIELDS)]), { body: { Message: ORDER } }],
  ['SNS', listed([shapes.sns(FIELDS)]), { Sns: { Message: ORDER } }],
  ['EventBridge through SQS', listed([shapes.sqs({}, EVENT)]), { body: { detail: ORDER } }],
  ['EventBridge through SNS', listed([shapes.sns({}, EVENT)]), { Sns: { Message: { id: 'e1' } } }],
  [
    'EventBridge through SNS and SQS',
    listed([shapes.snsInSqs({}, EVENT)]),
    { body: { Message: { detail: ORDER } } },
  ],
  ['Kafka', partitioned([shapes.kafka(FIELDS)]), { value: ORDER }],
  ['RabbitMQ, which it leaves alone', queued([shapes.rabbitMq(FIELDS)]), shapes.rabbitMq(FIELDS)],
])("a record's context is read after Middy's event normalizer: %s", async (_, event, parsed) => {
  await eventNormalizer().before({ event });
  const [record] = records(event);
  expect(record).toMatchObject(parsed);

  const { events, options } = listen();
  expect(extract(record, options)?.traceparent).toBe(TRACEPARENT);
  expect(events).toEqual([]);
});
