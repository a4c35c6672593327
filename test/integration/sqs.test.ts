import { SendMessageCommand, SQS, SQSClient } from '@aws-sdk/client-sqs';
import { expect, test } from '@jest/globals';
import { run } from 'trace-carrier';
import { extract, wrapClient } from 'trace-carrier/sqs';
import { batches } from '../contract/batches.js';
import { createQueue, sqsDriver } from '../contract/drivers/sqs.js';
import { contract } from '../contract/index.js';
import { CONTEXT, FIELDS, fieldsOf, OTHER_CONTEXT, OTHER_FIELDS } from '../contract/rig.js';
import { awsConfig, brokerAddress } from '../support/clients.js';
import { deepFreeze, SPAN_ID, TRACE_ID } from '../support/values.js';

const { outgoing, read } = sqsDriver;
const X_RAY = `Root=1-${TRACE_ID.slice(0, 8)}-${TRACE_ID.slice(8)};Parent=${SPAN_ID};Sampled=1`;

contract(sqsDriver, (rig) => {
  function create(Client, config = {}) {
    const client = new Client({ ...awsConfig(brokerAddress('SQS_ENDPOINT')), ...config });
    rig.defer(() => client.destroy());
    return client;
  }

  /** A message that has attributes of every kind, as a client receives it that asks for `input`. */
  async function received(input, ...wrappings) {
    await rig.place.send(await rig.producer(), {
      ...outgoing('hello', { ...FIELDS, own: 'yes', unasked: 'no' }),
      MessageSystemAttributes: { AWSTraceHeader: { DataType: 'String', StringValue: X_RAY } },
    });
    const [message] = await rig.place.take(1, await rig.producer(...wrappings), deepFreeze(input));
    return message;
  }

  batches(rig, (messages) => messages);

  test('ReceiveMessage also asks for the trace attributes, which a bare one does not get', async () => {
    expect(read(await received({})).headers).toEqual({});
    expect(read(await received({}, {})).headers).toEqual({ ...FIELDS, AWSTraceHeader: X_RAY });
  });

  test.each(['MessageSystemAttributeNames', 'AttributeNames'])(
    "ReceiveMessage still asks for the caller's attributes, and those in %s",
    async (list) => {
      const input = { MessageAttributeNames: ['own'], [list]: ['ApproximateReceiveCount'] };
      const message = await received(input, {});
      expect(read(message).headers).toEqual({ ...FIELDS, own: 'yes', AWSTraceHeader: X_RAY });
      expect(message.Attributes).toEqual({
        ApproximateReceiveCount: '1',
        AWSTraceHeader: X_RAY,
        SentTimestamp: rig.setting.recordsSpans ? expect.stringMatching(/^\d+$/) : undefined,
      });
    },
  );

  test.each(['All', '.*'])('ReceiveMessage gets every attribute with %s', async (all) => {
    const message = await received({ MessageAttributeNames: [all], AttributeNames: ['All'] }, {});
    expect(read(message).headers).toMatchObject({ ...FIELDS, own: 'yes', unasked: 'no' });
    expect(message.Attributes).toMatchObject({ ApproximateReceiveCount: '1' });
  });

  test('ReceiveMessage does not ask for what is not to be read', async () => {
    const message = await received({}, { baggage: false, traceHeader: 'never' });
    expect(read(message).headers).toEqual({ ...FIELDS, baggage: undefined });
  });

  test('ReceiveMessage asks for the aliases', async () => {
    await rig.sendBare({ hello: { 'Diagnostic-Id': FIELDS.traceparent } });
    const [message] = await rig.place.take(1, await rig.producer({}), {});
    expect(fieldsOf(extract(message))).toEqual({ traceparent: FIELDS.traceparent });
  });

  test('ReceiveMessage gets another spelling only if the caller asks for All', async () => {
    const client = await rig.producer({});
    const found = [];
    for (const input of [{}, { MessageAttributeNames: ['All'] }]) {
      await rig.sendBare({ hello: { TraceParent: FIELDS.traceparent } });
      found.push(extract((await rig.place.take(1, client, input))[0])?.traceparent);
    }
    expect(found).toEqual([undefined, FIELDS.traceparent]);
  });

  test('a FIFO queue keeps its order, and deduplicates across traces', async () => {
    const fifo = await createQueue(rig.defer, {
      FifoQueue: 'true',
      ContentBasedDeduplication: 'true',
    });
    const producer = await rig.producer({});
    const grouped = (MessageBody) => ({ MessageBody, MessageGroupId: 'group' });
    await run(CONTEXT, () => fifo.send(producer, grouped('first')));
    await run(OTHER_CONTEXT, () => fifo.send(producer, grouped('first')));
    await run(OTHER_CONTEXT, () => fifo.sendBatch(producer, ['second', 'third'].map(grouped)));

    const messages = (await fifo.take(3)).map(read);
    expect(messages.map(({ body }) => body)).toEqual(['first', 'second', 'third']);
    [FIELDS, OTHER_FIELDS, OTHER_FIELDS].forEach((fields, at) =>
      rig.expectContinued(messages[at].headers, 'PRODUCER', fields),
    );
  });

  test('the methods of the aggregated SQS class are traced, with a callback too', async () => {
    const sqs = wrapClient(create(SQS));
    const QueueUrl = rig.place.name;
    await run(CONTEXT, async () => {
      await sqs.sendMessage({ QueueUrl, MessageBody: 'a' });
      await sqs.sendMessageBatch({ QueueUrl, Entries: [{ Id: 'b', MessageBody: 'b' }] });
      const input = { QueueUrl, MessageBody: 'c' };
      expect(await new Promise((resolve) => sqs.sendMessage(input, resolve))).toBeNull();
    });
    const { Messages } = await sqs.receiveMessage({ QueueUrl, MaxNumberOfMessages: 3 });
    expect(Messages).toHaveLength(3);
    for (const message of Messages) rig.expectContinued(read(message).headers, 'PRODUCER');
  });

  test('a client with cacheMiddleware is traced send by send, though it sent before', async () => {
    const client = create(SQSClient, { cacheMiddleware: true });
    const send = (context, body) => run(context, () => rig.place.send(client, outgoing(body)));
    await send(CONTEXT, 'a');
    wrapClient(client);
    await send(CONTEXT, 'b');
    await send(OTHER_CONTEXT, 'c');

    const [a, b, c] = await rig.wire(3);
    expect(a).toEqual({});
    rig.expectContinued(b, 'PRODUCER');
    rig.expectContinued(c, 'PRODUCER', OTHER_FIELDS);
  });

  test('one command can be sent again in another trace, and keeps its input', async () => {
    const producer = await rig.producer({});
    const input = { QueueUrl: rig.place.name, MessageBody: 'again' };
    const command = new SendMessageCommand({ ...input });
    await run(OTHER_CONTEXT, () => producer.send(command));
    await rig.wire();
    await run(CONTEXT, () => producer.send(command));
    rig.expectContinued((await rig.wire())[0], 'PRODUCER');
    expect(command.input).toStrictEqual(input);
  });
});
