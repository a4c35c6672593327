// SNS to SQS on fauxqs, with raw delivery and with the JSON envelope.
import { SNS } from '@aws-sdk/client-sns';
import { SQS } from '@aws-sdk/client-sqs';
import { afterAll, beforeAll, beforeEach, describe, expect, test } from '@jest/globals';
import { current, run } from 'trace-carrier';
import * as sns from 'trace-carrier/sns';
import * as sqs from 'trace-carrier/sqs';
import { startFauxqs } from '../brokers/fauxqs.js';
import { awsConfig, uniqueName } from '../support/clients.js';
import {
  contextOf,
  deepFreeze,
  listen,
  OTHER_TRACEPARENT,
  TRACEPARENT,
} from '../support/values.js';

const FIELDS = { traceparent: TRACEPARENT, tracestate: 'a=1,b=2', baggage: 'tenant=caf%C3%A9' };
const context = contextOf(FIELDS.traceparent, FIELDS.tracestate, FIELDS.baggage);

const mapValues = (object, change) =>
  Object.fromEntries(Object.entries(object ?? {}).map(([name, value]) => [name, change(value)]));
const strings = (fields) =>
  mapValues(fields, (StringValue) => ({ DataType: 'String', StringValue }));
const ownFields = (count) =>
  Object.fromEntries(Array.from({ length: count }, (_, index) => [`own${index}`, 'x']));
const fieldsOf = ({ traceparent, traceState, baggage }) => ({
  traceparent,
  tracestate: traceState.serialize(),
  baggage: baggage.serialize(),
});

let fauxqs, bareSns, bareSqs, publisher, receiver, heard;

beforeAll(async () => {
  fauxqs = await startFauxqs();
  const config = awsConfig(fauxqs.endpoint);
  const options = { onEvent: (event) => heard.options.onEvent(event) };
  [bareSns, bareSqs] = [new SNS(config), new SQS(config)];
  publisher = sns.wrapClient(new SNS(config), options);
  receiver = sqs.wrapClient(new SQS(config), options);
});

afterAll(async () => {
  for (const client of [bareSns, bareSqs, publisher, receiver]) client.destroy();
  await fauxqs.stop();
});

describe.each([
  ['on', true],
  ['off', false],
])('with raw delivery %s', (_, isRaw) => {
  let TopicArn, QueueUrl;

  beforeEach(async () => {
    heard = listen();
    ({ TopicArn } = await bareSns.createTopic({ Name: uniqueName() }));
    ({ QueueUrl } = await bareSqs.createQueue({ QueueName: uniqueName() }));
    const queue = await bareSqs.getQueueAttributes({ QueueUrl, AttributeNames: ['QueueArn'] });
    await bareSns.subscribe({
      TopicArn,
      Protocol: 'sqs',
      Endpoint: queue.Attributes.QueueArn,
      Attributes: { RawMessageDelivery: String(isRaw) },
    });
  });

  async function receive(client, input = {}) {
    const all = { QueueUrl, MaxNumberOfMessages: 10, WaitTimeSeconds: 20, ...input };
    return (await client.receiveMessage(all)).Messages;
  }

  /** The published body and attributes of each message, as a bare client finds them. */
  async function delivered() {
    const messages = await receive(bareSqs, { MessageAttributeNames: ['All'] });
    return messages.map(({ Body, MessageAttributes }) => {
      if (isRaw) return { body: Body, ...mapValues(MessageAttributes, (a) => a.StringValue) };
      expect(MessageAttributes ?? {}).toEqual({});
      const envelope = JSON.parse(Body);
      return { body: envelope.Message, ...mapValues(envelope.MessageAttributes, (a) => a.Value) };
    });
  }

  /** The context of each message in a handler, received without asking for any attribute. */
  const handled = async () =>
    (await receive(receiver)).map(sqs.wrapHandler(current, heard.options));

  const input = (fields = {}) =>
    deepFreeze({ TopicArn, Message: 'hello', MessageAttributes: strings(fields) });

  const batch = (...allFields) =>
    deepFreeze({
      TopicArn,
      PublishBatchRequestEntries: allFields.map((fields, index) => ({
        Id: `e${index}`,
        Message: 'hello',
        MessageAttributes: strings(fields),
      })),
    });

  test("Publish adds the context to a frozen input's own attributes", async () => {
    await run(context, () => publisher.publish(input({ kind: 'order' })));
    expect(await delivered()).toEqual([{ body: 'hello', kind: 'order', ...FIELDS }]);
    expect(heard.events).toEqual([]);
  });

  test("the queue's handler runs in the publisher's context", async () => {
    await run(context, () => publisher.publish({ TopicArn, Message: 'hello' }));
    expect((await handled()).map(fieldsOf)).toEqual([FIELDS]);
    expect(heard.events).toEqual([]);
  });

  test('PublishBatch gives each frozen entry the context, unless it has another trace', async () => {
    const relayed = { traceparent: OTHER_TRACEPARENT };
    const result = await run(context, () => publisher.publishBatch(batch({}, relayed, { a: 'x' })));
    expect(result.Successful.map(({ Id }) => Id)).toEqual(['e0', 'e1', 'e2']);
    expect(await delivered()).toEqual([
      { body: 'hello', ...FIELDS },
      { body: 'hello', ...relayed },
      { body: 'hello', a: 'x', ...FIELDS },
    ]);
  });

  test('with no context, each entry of a batch starts a trace that its handler continues', async () => {
    await publisher.publishBatch(batch({}, {}));
    const peeked = await receive(bareSqs, { MessageAttributeNames: ['All'], VisibilityTimeout: 0 });
    const sent = peeked.map((message) => /00-\w{32}-\w{16}-01/.exec(JSON.stringify(message))[0]);
    expect(new Set(sent).size).toBe(2);
    expect((await handled()).map(({ traceparent }) => traceparent).sort()).toEqual(sent.sort());
  });

  test('inject replaces a stale context, in any spelling, for a bare client', async () => {
    const stale = { TraceParent: OTHER_TRACEPARENT, tracestate: 'old=1', kind: 'order' };
    await bareSns.publish(sns.inject(context, input(stale)));
    expect(await delivered()).toEqual([{ body: 'hello', kind: 'order', ...FIELDS }]);
  });

  test('inject gives each entry of a batch a context of its own', async () => {
    const [first, second] = batch({}, {}).PublishBatchRequestEntries;
    await bareSns.publishBatch({
      TopicArn,
      PublishBatchRequestEntries: [
        sns.inject(context, first),
        sns.inject(contextOf(OTHER_TRACEPARENT), second),
      ],
    });
    expect((await handled()).map(fieldsOf)).toEqual([
      FIELDS,
      { traceparent: OTHER_TRACEPARENT, tracestate: '', baggage: '' },
    ]);
  });

  test("extract reads another publisher's Binary attributes", async () => {
    const MessageAttributes = mapValues(FIELDS, (text) => ({
      DataType: 'Binary',
      BinaryValue: Buffer.from(text),
    }));
    await bareSns.publish({ TopicArn, Message: 'hello', MessageAttributes });
    const [message] = await receive(receiver);
    const { traceparent } = (isRaw ? message : JSON.parse(message.Body)).MessageAttributes;
    expect(traceparent.DataType ?? traceparent.Type).toBe('Binary');
    expect(fieldsOf(sqs.extract(message))).toEqual(FIELDS);
  });

  test("'datadog' is written as one Binary attribute, which is read back", async () => {
    await bareSns.publish(sns.inject(context, input(), { writeFormats: ['datadog'] }));
    const [message] = await receive(receiver);
    const { _datadog } = (isRaw ? message : JSON.parse(message.Body)).MessageAttributes;
    expect(_datadog.DataType ?? _datadog.Type).toBe('Binary');
    const json = isRaw ? Buffer.from(_datadog.BinaryValue).toString() : atob(_datadog.Value);
    expect(JSON.parse(json)).toMatchObject({
      traceparent: TRACEPARENT,
      'x-datadog-parent-id': BigInt(`0x${context.spanId}`).toString(),
    });

    const BinaryValue = Buffer.from(json);
    const MessageAttributes = { _datadog: { DataType: 'Binary', BinaryValue } };
    await bareSns.publish({ TopicArn, Message: 'alone', MessageAttributes });
    expect((await handled()).map(String)).toEqual([TRACEPARENT]);
  });

  test('a relay with no active context gives up baggage to stay within 10 attributes', async () => {
    await publisher.publish(input({ ...ownFields(8), ...FIELDS }));
    const kept = { ...FIELDS, baggage: undefined };
    expect(await delivered()).toEqual([{ body: 'hello', ...ownFields(8), ...kept }]);
    expect(heard.kinds()).toEqual(['dropped baggage']);
  });

  if (!isRaw) {
    test('extract reads the parsed notification, as an HTTP subscriber gets it', async () => {
      await run(context, () => publisher.publish(input()));
      const [{ Body }] = await receive(bareSqs);
      expect(fieldsOf(sns.extract(deepFreeze(JSON.parse(Body))))).toEqual(FIELDS);
    });
  }

  const ways = {
    Publish: (own) => publisher.publish(input(own)),
    PublishBatch: (own) => publisher.publishBatch(batch(own)),
    inject: (own) => bareSns.publish(sns.inject(context, input(own), heard.options)),
  };

  describe.each(Object.entries(ways))('%s stays within 10 attributes', (_, publish) => {
    test.each([7, 8, 9, 10])('beside %i of its own, and reports the rest', async (count) => {
      await run(context, () => publish(ownFields(count)));
      const kept = Object.fromEntries(Object.entries(FIELDS).slice(0, 10 - count));
      expect(await delivered()).toEqual([{ body: 'hello', ...ownFields(count), ...kept }]);
      const lost = Object.keys(FIELDS).slice(10 - count);
      expect(heard.kinds().sort()).toEqual(lost.map((name) => `dropped ${name}`).sort());
    });

    test('by reusing the slots of the context that it replaces', async () => {
      const copied = {
        Traceparent: context.child().traceparent,
        tracestate: 'c=1',
        baggage: 'c=1',
      };
      await run(context, () => publish({ ...ownFields(7), ...copied }));
      expect(await delivered()).toEqual([{ body: 'hello', ...ownFields(7), ...FIELDS }]);
    });
  });
});
