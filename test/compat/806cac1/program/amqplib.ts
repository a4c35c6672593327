import type * as amqp from 'amqplib';
import assert from 'node:assert/strict';
import * as core from 'trace-carrier';
import {
  type AmqpMessage,
  extract,
  getter,
  inject,
  setter,
  withMessage,
  wrapChannel,
  wrapHandler,
} from 'trace-carrier/amqplib';
import { assertWhole, CONTEXT, FIELDS } from './fixtures.js';

const RECEIVED = {
  content: Buffer.from('a'),
  fields: { exchange: '', routingKey: 'orders' },
  properties: { headers: FIELDS },
} as unknown as amqp.ConsumeMessage;

export async function wrapsAChannel(): Promise<void> {
  const sent: unknown[] = [];
  const seen: (core.TraceContext | undefined)[] = [];
  const client = {
    publish: (...args: unknown[]) => sent.push(args[3]) > 0,
    sendToQueue: (...args: unknown[]) => sent.push(args[2]) > 0,
    consume: (_queue: string, handler: (message: unknown) => void) => handler(RECEIVED),
  } as unknown as amqp.ConfirmChannel;

  const channel: amqp.ConfirmChannel = wrapChannel(client, {
    mode: ({ fields }) => (fields?.routingKey === 'orders' ? 'forward' : 'restart'),
  });
  assert.equal(channel, client);
  core.run(CONTEXT, () => {
    assert.equal(channel.publish('shop', 'orders', Buffer.from('a'), { priority: 1 }), true);
    assert.equal(channel.sendToQueue('orders', Buffer.from('a')), true);
  });
  assert.deepEqual(sent, [{ priority: 1, headers: FIELDS }, { headers: FIELDS }]);

  await channel.consume('orders', () => seen.push(core.current()));
  assertWhole(seen[0]);
}

export function wrapsAHandler(): void {
  const handler = wrapHandler((message) => message?.content.toString() ?? 'cancelled');
  const asCallback: (message: amqp.ConsumeMessage | null) => string = handler;
  assert.deepEqual([asCallback(RECEIVED), asCallback(null)], ['a', 'cancelled']);

  const withMore = wrapHandler<core.TraceContext | undefined, [AmqpMessage, number], unknown>(
    (_message, attempt) => (attempt === 2 ? core.current() : undefined),
    { startTraces: false },
  );
  assertWhole(withMore(RECEIVED, 2));
}

export function worksByHand(): void {
  const copy: { priority: number; headers: Record<string, unknown> } = inject(
    CONTEXT,
    { priority: 1, headers: { own: 1 } },
    { frameMax: 8192 },
  );
  assert.deepEqual(copy, { priority: 1, headers: { own: 1, ...FIELDS } });

  const message: AmqpMessage = { properties: inject(CONTEXT) };
  const parts: {
    content?: Buffer;
    fields?: Partial<amqp.MessageFields>;
    properties: amqp.Options.Publish;
  } = message;
  assertWhole(extract(parts, {}));
  assertWhole(withMessage(RECEIVED, core.current, {}));
  assert.equal(extract({}), undefined);

  const reader: core.Getter<object> = getter;
  const writer: core.Setter<object> = setter;
  const headers = core.inject(CONTEXT, {}, { setter: writer });
  assert.deepEqual(headers, FIELDS);
  assertWhole(core.extract(headers, { getter: reader }));
}
