import type { ChannelModel, ConsumeMessage, Options } from 'amqplib';
import assert from 'node:assert/strict';
import { current, run } from 'trace-carrier';
import { withMessage, wrapBatchHandler, wrapConnection } from 'trace-carrier/amqplib';
import { assertWhole, CONTEXT, FIELDS, WITHOUT_BAGGAGE } from './fixtures.js';

export async function wrapsEveryChannelOfAConnection(): Promise<void> {
  const sent: unknown[] = [];
  const newChannel = async () => ({
    sendToQueue: (_queue: string, _content: Buffer, options?: Options.Publish) =>
      sent.push(options?.headers),
  });
  const bare = { createChannel: newChannel, createConfirmChannel: newChannel };

  const connection: ChannelModel = wrapConnection(bare as unknown as ChannelModel, {
    baggage: false,
  });
  assert.equal(connection, bare);
  const channels = [await connection.createChannel(), await connection.createConfirmChannel()];
  for (const channel of channels) {
    run(CONTEXT, () => channel.sendToQueue('orders', Buffer.from('a')));
  }
  assert.deepEqual(sent, [WITHOUT_BAGGAGE, WITHOUT_BAGGAGE]);
}

export function wrapsABatchHandler(): void {
  const message = {
    content: Buffer.from('a'),
    fields: { deliveryTag: 7, exchange: '', routingKey: 'orders' },
    properties: { headers: { ...FIELDS } },
  } as unknown as ConsumeMessage;

  const handler = wrapBatchHandler((messages) => {
    assert.equal(current(), undefined);
    for (const each of messages) assertWhole(withMessage(each, current));
    return messages.map(({ fields }) => fields.deliveryTag);
  }, {});
  const tags: number[] = run(CONTEXT, () => handler([message]));
  assert.deepEqual(tags, [7]);
}
