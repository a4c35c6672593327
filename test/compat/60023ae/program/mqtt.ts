import type { IClientPublishOptions, MqttClient, OnMessageCallback } from 'mqtt';
import assert from 'node:assert/strict';
import { EventEmitter } from 'node:events';
import * as core from 'trace-carrier';
import {
  extract,
  getter,
  inject,
  type MqttMessage,
  type MqttPacket,
  type MqttProperties,
  setter,
  withMessage,
  wrapClient,
  wrapHandler,
} from 'trace-carrier/mqtt';
import { assertWhole, CONTEXT, FIELDS } from './fixtures.js';

const PAYLOAD = Buffer.from('a');

function received(): MqttPacket & { cmd: 'publish' } {
  const properties: MqttProperties = {
    contentType: 'text/plain',
    correlationData: Buffer.from('7'),
    messageExpiryInterval: 60,
    payloadFormatIndicator: true,
    responseTopic: 'replies',
    subscriptionIdentifier: [1, 2],
    topicAlias: 1,
    userProperties: { ...FIELDS, repeated: ['a', 'b'] },
  };
  return {
    cmd: 'publish',
    topic: 'orders',
    payload: PAYLOAD,
    qos: 1,
    dup: false,
    retain: false,
    properties,
  };
}

const tableOf = (options: MqttMessage | undefined): object => ({
  ...options?.properties?.userProperties,
});

export async function wrapsAClient(): Promise<void> {
  const sent: (IClientPublishOptions | undefined)[] = [];
  const keep = (_topic: string, _payload: string, options?: IClientPublishOptions) =>
    sent.push(options);
  const bare = Object.assign(new EventEmitter(), {
    options: { protocolVersion: 5 },
    publish: keep,
    publishAsync: async (...args: Parameters<typeof keep>) => keep(...args),
  }) as unknown as MqttClient;

  const client: MqttClient = wrapClient(bare, {
    mode: ({ topic }) => (topic === 'orders' ? 'forward' : 'restart'),
  });
  assert.equal(client, bare);
  core.run(CONTEXT, () => client.publish('orders', 'a'));
  await core.run(CONTEXT, () => client.publishAsync('orders', 'a', Object.freeze({ qos: 1 })));
  assert.deepEqual(sent.map(tableOf), [FIELDS, FIELDS]);
  assert.equal(sent[1]?.qos, 1);

  const seen: (core.TraceContext | undefined)[] = [];
  client.on('message', () => seen.push(core.current()));
  client.emit('message', 'orders', PAYLOAD, received());
  assertWhole(seen[0]);
}

export function wrapsAListener(): void {
  const seen: unknown[] = [];
  const listener: OnMessageCallback = wrapHandler((topic, payload, packet) => {
    assertWhole(core.current());
    seen.push(topic, payload.length, packet.dup);
  }, {});
  listener('orders', PAYLOAD, received());
  assert.deepEqual(seen, ['orders', 1, false]);
}

export function worksByHand(): void {
  const plain: IClientPublishOptions = inject(CONTEXT);
  const copy: IClientPublishOptions = inject(CONTEXT, { qos: 1, retain: true }, {});
  assert.deepEqual([tableOf(plain), tableOf(copy), copy.retain], [FIELDS, FIELDS, true]);

  const message: MqttMessage = {
    topic: 'orders',
    payload: 'a',
    qos: 0,
    properties: plain.properties,
  };
  assertWhole(extract(message, {}));
  assertWhole(withMessage(received(), core.current, {}));

  const reader: core.Getter<object> = getter;
  const writer: core.Setter<object> = setter;
  const userProperties = core.inject(CONTEXT, {}, { setter: writer });
  assert.deepEqual(userProperties, FIELDS);
  assertWhole(core.extract(userProperties, { getter: reader }));
}
