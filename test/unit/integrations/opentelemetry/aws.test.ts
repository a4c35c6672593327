// The real SQS and SNS clients against the embedded emulator, and Lambda's records.
import { SNS } from '@aws-sdk/client-sns';
import { SQS } from '@aws-sdk/client-sqs';
import { afterAll, beforeAll, beforeEach, describe, expect, test } from '@jest/globals';
import { metrics, SpanStatusCode } from '@opentelemetry/api';
import * as lambda from 'trace-carrier/lambda';
import * as sns from 'trace-carrier/sns';
import * as sqs from 'trace-carrier/sqs';
import { startFauxqs } from '../../../brokers/fauxqs.js';
import { awsConfig, uniqueName } from '../../../support/clients.js';
import { listen, SPAN_ID, TRACEPARENT } from '../../../support/values.js';
import {
  exportedText,
  idOf,
  messagingSpan,
  parentOf,
  setUp,
  spans,
  summaryOf,
  traceparentOf,
} from './sdk.js';
import { CONSUMED, PROCESS_DURATION, registerMeters, SEND_DURATION, SENT } from './meters.js';

let emulator, bare, queues, topics, name, QueueUrl;

beforeAll(async () => {
  emulator = await startFauxqs();
  bare = new SQS(awsConfig(emulator.endpoint));
  queues = sqs.wrapClient(new SQS(awsConfig(emulator.endpoint)), listen().options);
  topics = sns.wrapClient(new SNS(awsConfig(emulator.endpoint)));
});

afterAll(() => {
  for (const client of [bare, queues, topics]) client.destroy();
  return emulator.stop();
});

beforeEach(async () => {
  setUp();
  name = uniqueName();
  const Attributes = { MaximumMessageSize: '1024' };
  ({ QueueUrl } = await bare.createQueue({ QueueName: name, Attributes }));
});

async function traceparentsOnWire() {
  const input = { QueueUrl, MessageAttributeNames: ['All'], MaxNumberOfMessages: 10 };
  const { Messages } = await bare.receiveMessage(input);
  return Messages.map(({ MessageAttributes }) => MessageAttributes.traceparent.StringValue);
}

const attributesOfQueue = (url) => ({
  'aws.sqs.queue.url': url,
  'server.address': '127.0.0.1',
  'server.port': Number(new URL(url).port),
});

describe('SQS', () => {
  test('a send and its handler are named for the queue, as parent and child', async () => {
    const { MessageId, $metadata } = await queues.sendMessage({ QueueUrl, MessageBody: 'secret' });
    const { Messages } = await queues.receiveMessage({ QueueUrl });
    sqs.wrapHandler(() => {})(Messages[0]);

    const both = { ...attributesOfQueue(QueueUrl), 'messaging.message.id': MessageId };
    expect(spans.map(summaryOf)).toEqual([
      messagingSpan('send', 'aws_sqs', name, { ...both, 'aws.request_id': $metadata.requestId }),
      messagingSpan('process', 'aws_sqs', name, {
        ...both,
        'trace_carrier.message.age': expect.any(Number),
        'trace_carrier.message.attempt': 1,
      }),
    ]);
    expect(parentOf(spans[1])).toBe(idOf(spans[0]));
    expect(exportedText()).not.toContain('secret');
  });

  test('of a batch, only the entry that failed has a failed span', async () => {
    const bodies = ['first', 'x'.repeat(2000), 'third'];
    const Entries = bodies.map((MessageBody, at) => ({ Id: `e${at}`, MessageBody }));
    const { Failed, Successful } = await queues.sendMessageBatch({ QueueUrl, Entries });

    expect(Failed).toMatchObject([{ Id: 'e1' }]);
    expect(spans).toMatchObject([
      { status: { code: 0 }, attributes: { 'messaging.message.id': Successful[0].MessageId } },
      { status: { code: SpanStatusCode.ERROR }, attributes: { 'error.type': Failed[0].Code } },
      { status: { code: 0 }, attributes: { 'messaging.message.id': Successful[1].MessageId } },
    ]);
    expect(await traceparentsOnWire()).toEqual([spans[0], spans[2]].map(traceparentOf));
  });

  test('a refused send fails its span, which has no credentials from the URL', async () => {
    const url = `${QueueUrl}-gone`;
    const input = { QueueUrl: `${url.replace('//', '//me:secret@')}?key=secret`, MessageBody: 'a' };
    const error = await queues.sendMessage(input).catch((thrown) => thrown);
    expect(summaryOf(spans[0])).toEqual(
      messagingSpan('send', 'aws_sqs', `${name}-gone`, {
        ...attributesOfQueue(url),
        'error.type': error.name,
      }),
    );
    expect(exportedText()).not.toContain('secret');
  });

  test('the move to AWSTraceHeader is an event of the send', async () => {
    const ten = [...'abcdefghij'].map((key) => [key, { DataType: 'String', StringValue: key }]);
    const MessageAttributes = Object.fromEntries(ten);
    await queues.sendMessage({ QueueUrl, MessageBody: 'a', MessageAttributes });
    expect(spans[0].events).toMatchObject([{ name: 'trace_carrier.fallback' }]);
  });
});

test('SNS: each publish is named for the topic, and its context reaches the queue', async () => {
  const { TopicArn } = await topics.createTopic({ Name: name });
  const { Attributes } = await bare.getQueueAttributes({ QueueUrl, AttributeNames: ['QueueArn'] });
  const raw = { Protocol: 'sqs', Attributes: { RawMessageDelivery: 'true' } };
  await topics.subscribe({ TopicArn, Endpoint: Attributes.QueueArn, ...raw });

  const one = await topics.publish({ TopicArn, Message: 'secret' });
  const PublishBatchRequestEntries = ['a', 'b'].map((Id) => ({ Id, Message: 'secret' }));
  const batch = await topics.publishBatch({ TopicArn, PublishBatchRequestEntries });

  expect(spans.map(summaryOf)).toEqual(
    [one, ...batch.Successful].map(({ MessageId, $metadata = batch.$metadata }) =>
      messagingSpan('send', 'aws.sns', name, {
        'server.address': new URL(emulator.endpoint).hostname,
        'server.port': Number(new URL(emulator.endpoint).port),
        'aws.sns.topic.arn': TopicArn,
        'aws.request_id': $metadata.requestId,
        'messaging.message.id': MessageId,
      }),
    ),
  );
  expect(await traceparentsOnWire()).toEqual(spans.map(traceparentOf));
});

test.each([
  ['arn:aws:sns:us-east-1:000000000000:jobs', 'send jobs'],
  ['arn:aws-cn:sns:cn-north-1:000000000000:jobs.fifo', 'send jobs.fifo'],
  ['arn:aws:sns:us-east-1:000000000000:endpoint', 'send endpoint'],
  ['arn:aws:sns:us-east-1:000000000000:endpoint/GCM/shop/5e3e9847', 'send'],
])('SNS: a publish to the TargetArn %s is named "%s"', async (TargetArn, spanName) => {
  // The emulator has none of these targets, and the span is named before it answers.
  await topics.publish({ TargetArn, Message: 'a' }).catch(() => {});
  const topic = spanName === 'send' ? undefined : TargetArn;
  expect(spans.map((span) => [span.name, span.attributes['aws.sns.topic.arn']])).toEqual([
    [spanName, topic],
  ]);
});

describe("a Lambda record's span is that of its source", () => {
  const bytes = [...Buffer.from(TRACEPARENT)];
  const id = { 'messaging.message.id': 'm1' };
  const TopicArn = 'arn:aws:sns:us-east-1:000000000000:jobs';
  const fromSqs = {
    messageId: 'm1',
    body: 'secret',
    eventSourceARN: 'arn:aws:sqs:us-east-1:000000000000:jobs',
    messageAttributes: { traceparent: { dataType: 'String', stringValue: TRACEPARENT } },
  };
  const MessageAttributes = { traceparent: { Type: 'String', Value: TRACEPARENT } };
  const Sns = { MessageId: 'm1', Message: 'secret', TopicArn, MessageAttributes };
  const fromKafka = { topic: 'jobs', partition: 2, offset: 9, headers: [{ traceparent: bytes }] };
  const basicProperties = {
    messageId: 'm1',
    correlationId: null,
    headers: { traceparent: { bytes } },
  };

  test.each([
    ['aws_sqs', { Records: [fromSqs] }, id],
    ['aws.sns', { Records: [{ Sns }] }, { ...id, 'aws.sns.topic.arn': TopicArn }],
    [
      'kafka',
      { records: { 'jobs-2': [{ ...fromKafka, key: 'a2V5', value: 'c2VjcmV0' }] } },
      { 'messaging.destination.partition.id': '2', 'messaging.kafka.offset': 9 },
    ],
    ['rabbitmq', { rmqMessagesByQueue: { 'jobs::/': [{ basicProperties, data: 'YQ==' }] } }, id],
  ])('%s', (system, event, attributes) => {
    lambda.records(event).forEach(lambda.wrapHandler(() => {}));
    expect(spans.map(summaryOf)).toEqual([messagingSpan('process', system, 'jobs', attributes)]);
    expect(parentOf(spans[0])).toBe(SPAN_ID);
  });
});

test('SNS publishes and their Lambda handlers are counted, failures too', async () => {
  const { outcomes } = registerMeters();
  try {
    const { TopicArn } = await topics.createTopic({ Name: name });
    await topics.publish({ TopicArn, Message: 'a' });
    const toNoTopic = topics.publish({ TopicArn: `${TopicArn}-gone`, Message: 'b' });
    const refusal = await toNoTopic.catch((thrown) => thrown);

    const handle = lambda.wrapHandler(({ Sns }) => JSON.parse(Sns.Message));
    handle({ Sns: { TopicArn, Message: '{}' } });
    expect(() => handle({ Sns: { TopicArn, Message: '{' } })).toThrow('JSON');

    for (const metric of [SENT, SEND_DURATION]) {
      expect(await outcomes(metric)).toEqual({ ok: 1, [refusal.name]: 1 });
    }
    for (const metric of [CONSUMED, PROCESS_DURATION]) {
      expect(await outcomes(metric)).toEqual({ ok: 1, SyntaxError: 1 });
    }
  } finally {
    metrics.disable();
  }
});
