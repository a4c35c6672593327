import * as client from '@nats-io/transport-node';
import assert from 'node:assert/strict';
import * as core from 'trace-carrier';
import {
  extract,
  getter,
  inject,
  type NatsMessage,
  setter,
  withMessage,
  wrapConnection,
  wrapHandler,
} from 'trace-carrier/nats';
import { assertWhole, CONTEXT, FIELDS } from './fixtures.js';

function received(): client.Msg {
  const headers = client.headers();
  for (const [name, value] of Object.entries(FIELDS)) headers.set(name, value);
  return { subject: 'orders', data: new Uint8Array(1), headers } as unknown as client.Msg;
}

function tableOf(headers: client.MsgHdrs | undefined): Record<string, string> {
  return Object.fromEntries([...(headers ?? [])].map(([name, values]) => [name, values.join()]));
}

export async function wrapsAConnection(): Promise<void> {
  const sent: Record<string, string>[] = [];
  const seen: (core.TraceContext | undefined)[] = [];
  const keep = (_subject: string, _data: unknown, options?: client.PublishOptions): void => {
    sent.push(tableOf(options?.headers));
  };
  const bare = {
    info: { max_payload: 1_048_576, headers: true },
    publish: keep,
    request: async (...args: Parameters<typeof keep>) => keep(...args),
    subscribe: (_subject: string, options: client.SubscriptionOptions) =>
      options.callback?.(null, received()),
  } as unknown as client.NatsConnection;

  const connection: client.NatsConnection = wrapConnection(bare, { startTraces: false });
  assert.equal(connection, bare);
  core.run(CONTEXT, () => connection.publish('orders', 'a'));
  await core.run(CONTEXT, () => connection.request('orders', 'a'));
  assert.deepEqual(sent, [FIELDS, FIELDS]);

  connection.subscribe('orders', { callback: () => void seen.push(core.current()) });
  assertWhole(seen[0]);
}

export function wrapsHandlers(): void {
  const callback: (error: Error | null, message: client.Msg) => string = wrapHandler(
    (error, message) => {
      assertWhole(core.current());
      return error?.message ?? message.subject;
    },
    {},
  );
  assert.equal(callback(null, received()), 'orders');

  const ofJetStream = wrapHandler((message: NatsMessage) => {
    assertWhole(core.current());
    return message.subject;
  });
  assert.equal(ofJetStream(received()), 'orders');
}

export function worksByHand(): void {
  const plain: client.PublishOptions = inject(CONTEXT);
  const copy: { timeout: number; headers?: client.MsgHdrs } = inject(CONTEXT, { timeout: 5 }, {});
  assert.deepEqual([tableOf(plain.headers), tableOf(copy.headers)], [FIELDS, FIELDS]);
  assert.equal(copy.timeout, 5);

  const message: NatsMessage = { subject: 'orders', data: 'a', headers: copy.headers };
  const parts: { subject?: string; data?: Uint8Array | string; headers?: client.MsgHdrs } = message;
  assertWhole(extract(parts, {}));
  assertWhole(withMessage(received(), core.current, {}));

  const reader: core.Getter<client.MsgHdrs> = getter;
  const writer: core.Setter<client.MsgHdrs> = setter;
  const headers = core.inject(CONTEXT, client.headers(), { setter: writer });
  assert.deepEqual(tableOf(headers), FIELDS);
  assertWhole(core.extract(headers, { getter: reader }));
}
