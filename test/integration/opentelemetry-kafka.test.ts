import { afterEach, beforeEach, expect, test } from '@jest/globals';
import { SpanStatusCode } from '@opentelemetry/api';
import { withMessage, wrapConsumer, wrapProducer } from 'trace-carrier/kafkajs';
import { createTopic, eventually, kafkaClient } from '../support/clients.js';
import * as sdk from '../unit/integrations/opentelemetry/sdk.js';

const { idOf, messagingSpan, spans, summaryOf } = sdk;
const kafka = kafkaClient();
let topic, producer, consumer;

beforeEach(async () => {
  sdk.setUp();
  topic = await createTopic(kafka);
  producer = wrapProducer(kafka.producer());
  consumer = wrapConsumer(kafka.consumer({ groupId: topic, maxWaitTimeInMs: 100 }));
  await Promise.all([producer.connect(), consumer.connect()]);
});
afterEach(() => Promise.all([producer.disconnect(), consumer.disconnect()]));

async function consume(handlers, spanCount) {
  await consumer.subscribe({ topic, fromBeginning: true });
  await consumer.run(handlers);
  await eventually(() => spans.filter(({ ended }) => ended).length >= spanCount);
}

const consumed = () => ({
  'messaging.destination.partition.id': '0',
  'messaging.consumer.group.name': topic,
});
const storedAt = (offset) => ({
  'messaging.destination.partition.id': '0',
  'messaging.kafka.offset': offset,
});
const at = (offset) => ({
  ...consumed(),
  ...storedAt(offset),
  'trace_carrier.message.age': expect.any(Number),
});

test('each record has a send span and, as its child, a process span', async () => {
  const messages = [
    { key: 'k1', value: 'secret' },
    { key: Buffer.from([0xff]), value: null },
  ];
  await producer.send({ topic, messages });
  const wire = [];
  const eachMessage = async ({ message }) => void wire.push(`${message.headers.traceparent}`);
  await consume({ eachMessage }, 4);

  const keyed = { 'messaging.kafka.message.key': 'k1' };
  const tombstone = { 'messaging.kafka.message.tombstone': true };
  expect(spans.map(summaryOf)).toEqual([
    messagingSpan('send', 'kafka', topic, { ...keyed, ...storedAt(0) }),
    messagingSpan('send', 'kafka', topic, { ...tombstone, ...storedAt(1) }),
    messagingSpan('process', 'kafka', topic, { ...keyed, ...at(0) }),
    messagingSpan('process', 'kafka', topic, { ...tombstone, ...at(1) }),
  ]);
  expect(wire).toEqual(spans.slice(0, 2).map(sdk.traceparentOf));
  expect(spans.slice(2).map(sdk.parentOf)).toEqual(spans.slice(0, 2).map(idOf));
});

test("eachBatch links to every record, and withMessage continues a record's trace", async () => {
  const topicMessages = [{ topic, messages: [{ value: 'a' }, { value: 'b' }] }];
  await producer.sendBatch({ topicMessages });
  const eachBatch = async ({ batch }) =>
    batch.messages.forEach((one) => withMessage(one, () => {}));
  await consume({ eachBatch }, 5);

  const [sends, [batch, ...each]] = [spans.slice(0, 2), spans.slice(2)];
  expect([batch, ...each].map(summaryOf)).toEqual(
    [{ ...consumed(), 'messaging.batch.message_count': 2 }, at(0), at(1)].map((attributes) =>
      messagingSpan('process', 'kafka', topic, attributes),
    ),
  );
  expect(sdk.linksOf(batch)).toEqual(sends.map(idOf));
  expect(batch.links.map(({ attributes }) => attributes['messaging.kafka.offset'])).toEqual([0, 1]);
  expect(each.map(sdk.parentOf)).toEqual(sends.map(idOf));
});

test("a refused send fails its span, without the body that kafkajs's error quotes", async () => {
  const sending = producer.send({ topic, messages: [{ key: 'k', body: 'secret' }] });
  await expect(sending).rejects.toThrow('secret');
  expect(spans).toMatchObject([
    {
      status: { code: SpanStatusCode.ERROR },
      attributes: { 'error.type': 'KafkaJSNonRetriableError' },
    },
  ]);
  expect(sdk.exportedText()).not.toContain('secret');
});
