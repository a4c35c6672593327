import * as sdk from '@aws-sdk/client-sns';
import assert from 'node:assert/strict';
import * as core from 'trace-carrier';
import { extract, inject, type SnsMessage, wrapClient } from 'trace-carrier/sns';
import { assertWhole, ATTRIBUTES, AWS_CONFIG, CONTEXT, FIELDS, keepingInputs } from './fixtures.js';

const TopicArn = 'arn:aws:sns:us-east-1:000000000000:orders';

export async function wrapsAClient(): Promise<void> {
  const inputs: object[] = [];
  const bare = new sdk.SNSClient(AWS_CONFIG);
  bare.middlewareStack.add(keepingInputs(inputs), { step: 'build' });

  const client: sdk.SNSClient = wrapClient(bare, { startTraces: false });
  assert.equal(client, bare);
  const entry = { Id: '1', Message: 'a' };
  await core.run(CONTEXT, async () => {
    await client.send(new sdk.PublishCommand({ TopicArn, Message: 'a' }));
    await client.send(
      new sdk.PublishBatchCommand({ TopicArn, PublishBatchRequestEntries: [entry] }),
    );
  });
  assert.deepEqual(inputs, [
    { TopicArn, Message: 'a', MessageAttributes: ATTRIBUTES },
    { TopicArn, PublishBatchRequestEntries: [{ ...entry, MessageAttributes: ATTRIBUTES }] },
  ]);
}

export function worksByHand(): void {
  const copy = inject(CONTEXT, { TargetArn: TopicArn, Message: 'a' }, {});
  const input: sdk.PublishCommandInput = copy;
  const attributes: Record<string, sdk.MessageAttributeValue> = copy.MessageAttributes;
  assert.equal(input.TargetArn, TopicArn);
  assert.deepEqual(attributes, ATTRIBUTES);

  const entries = Object.entries(FIELDS).map(([name, Value]) => [name, { Type: 'String', Value }]);
  const notification: SnsMessage = {
    TopicArn,
    TargetArn: undefined,
    MessageId: 'm1',
    Message: 'a',
    MessageAttributes: Object.fromEntries(entries),
  };
  const record: SnsMessage = { Sns: notification };
  const text: string | undefined = record.Sns?.Message;
  assert.equal(text, 'a');
  assertWhole(extract(notification));
  assertWhole(extract(record, {}));
}
