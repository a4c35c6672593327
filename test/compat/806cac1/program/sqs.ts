import * as sdk from '@aws-sdk/client-sqs';
import assert from 'node:assert/strict';
import * as core from 'trace-carrier';
import {
  extract,
  getter,
  inject,
  setter,
  type SqsMessage,
  withMessage,
  wrapBatchHandler,
  wrapClient,
  wrapHandler,
} from 'trace-carrier/sqs';
import { assertWhole, ATTRIBUTES, AWS_CONFIG, CONTEXT, keepingInputs } from './fixtures.js';

const QueueUrl = `${AWS_CONFIG.endpoint}/000000000000/orders`;
const RECEIVED: sdk.Message = { MessageId: 'm1', Body: 'a', MessageAttributes: ATTRIBUTES };

export async function wrapsAClient(): Promise<void> {
  const inputs: Partial<sdk.ReceiveMessageCommandInput>[] = [];
  const bare = new sdk.SQSClient({ ...AWS_CONFIG, md5: false });
  bare.middlewareStack.add(keepingInputs(inputs), { step: 'build' });

  const client: sdk.SQSClient = wrapClient(bare, { traceHeader: 'fallback' });
  assert.equal(client, bare);
  const entry = { Id: '1', MessageBody: 'a' };
  await core.run(CONTEXT, async () => {
    await client.send(new sdk.SendMessageCommand({ QueueUrl, MessageBody: 'a' }));
    await client.send(new sdk.SendMessageBatchCommand({ QueueUrl, Entries: [entry] }));
  });
  await client.send(new sdk.ReceiveMessageCommand({ QueueUrl }));

  const [one, batch, receive] = inputs;
  assert.deepEqual(one, { QueueUrl, MessageBody: 'a', MessageAttributes: ATTRIBUTES });
  assert.deepEqual(batch, { QueueUrl, Entries: [{ ...entry, MessageAttributes: ATTRIBUTES }] });
  for (const name of Object.keys(ATTRIBUTES)) {
    assert.ok(receive?.MessageAttributeNames?.includes(name), `${name} is asked for`);
  }
  assert.ok(receive?.MessageSystemAttributeNames?.includes('AWSTraceHeader'));
}

export function wrapsHandlers(): void {
  const handleOne: (message: sdk.Message) => string | undefined = wrapHandler((message) => {
    assertWhole(core.current());
    return message.Body;
  }, {});
  assert.equal(handleOne(RECEIVED), 'a');

  const handleMany: (messages: sdk.Message[]) => unknown[] = wrapBatchHandler((messages) => {
    assert.equal(core.current(), undefined);
    for (const message of messages) assertWhole(withMessage(message, core.current, {}));
    return messages.map(({ MessageId }) => MessageId);
  }, {});
  const ids = core.run(CONTEXT, () => handleMany([RECEIVED]));
  assert.deepEqual(ids, ['m1']);
}

export function worksByHand(): void {
  const copy: sdk.SendMessageCommandInput = inject(CONTEXT, { QueueUrl, MessageBody: 'a' }, {});
  const attributes: Record<string, sdk.MessageAttributeValue> = inject(CONTEXT, {
    MessageBody: 'a',
  }).MessageAttributes;
  assert.deepEqual(copy, { QueueUrl, MessageBody: 'a', MessageAttributes: ATTRIBUTES });
  assert.deepEqual(attributes, ATTRIBUTES);

  const reader: core.Getter<object> = getter;
  const writer: core.Setter<object> = setter;
  assert.deepEqual(core.inject(CONTEXT, {}, { setter: writer }), ATTRIBUTES);
  assertWhole(core.extract<object>(ATTRIBUTES, { getter: reader }));
}

export function readsEveryFormOfMessage(): void {
  const header = `Root=1-7c3e91b0-5a2d4e68b1f0c9d8e7a65432;Parent=${CONTEXT.spanId};Sampled=1`;
  const messages: SqsMessage[] = [
    { MessageBody: 'a', MessageSystemAttributes: { AWSTraceHeader: { StringValue: header } } },
    { MessageId: 'm1', Body: 'a', MessageAttributes: {}, Attributes: { AWSTraceHeader: header } },
    {
      messageId: 'm1',
      body: 'a',
      messageAttributes: {},
      attributes: { AWSTraceHeader: header },
      eventSourceARN: 'arn:aws:sqs:us-east-1:000000000000:orders',
    },
  ];
  for (const message of messages) {
    const body: string | undefined = message.MessageBody ?? message.Body ?? message.body;
    assert.equal(body, 'a');
    assert.equal(extract(message, {})?.traceparent, CONTEXT.traceparent);
  }
}
