import type * as kafka from 'kafkajs';
import assert from 'node:assert/strict';
import * as core from 'trace-carrier';
import {
  type ConsumedMessage,
  type EachBatch,
  type EachMessage,
  extract,
  getter,
  inject,
  type KafkaMessage,
  setter,
  withMessage,
  wrapBatchHandler,
  wrapConsumer,
  wrapHandler,
  wrapProducer,
} from 'trace-carrier/kafkajs';
import { assertWhole, CONTEXT, FIELDS, TRACEPARENT } from './fixtures.js';

const RECEIVED: ConsumedMessage = {
  key: null,
  value: Buffer.from('a'),
  offset: '7',
  timestamp: '0',
  headers: { ...FIELDS, traceparent: Buffer.from(TRACEPARENT), own: ['a'], none: undefined },
};

const ONE: EachMessage = {
  topic: 'orders',
  partition: 0,
  message: RECEIVED,
  heartbeat: () => Promise.resolve(),
  pause: () => () => undefined,
};

const MANY: EachBatch = {
  batch: { topic: 'orders', partition: 0, highWatermark: '8', messages: [RECEIVED] },
  commitOffsetsIfNecessary: () => Promise.resolve(),
  heartbeat: () => Promise.resolve(),
  isRunning: () => true,
  isStale: () => false,
  pause: () => () => undefined,
  resolveOffset: () => undefined,
};

export async function wrapsAProducer(): Promise<void> {
  const sent: unknown[] = [];
  const newSender = (): object => ({
    send: (record: kafka.ProducerRecord) => Promise.resolve(sent.push(record)),
    sendBatch: (batch: kafka.ProducerBatch) => Promise.resolve(sent.push(batch.topicMessages?.[0])),
  });
  const client = { ...newSender(), transaction: () => Promise.resolve(newSender()) };

  const producer: kafka.Producer = wrapProducer(client as kafka.Producer, { existing: 'auto' });
  assert.equal(producer, client);
  const record = { topic: 'orders', messages: [{ value: 'a' }] };
  await core.run(CONTEXT, async () => {
    await producer.send(record);
    await producer.sendBatch({ topicMessages: [record] });
    await (await producer.transaction()).send(record);
  });
  const traced = { topic: 'orders', messages: [{ value: 'a', headers: FIELDS }] };
  assert.deepEqual(sent, [traced, traced, traced]);
}

export async function wrapsAConsumer(): Promise<void> {
  const seen: (core.TraceContext | undefined)[] = [];
  const client = {
    run: (config: { eachMessage: (payload: EachMessage) => unknown }) => config.eachMessage(ONE),
  } as unknown as kafka.Consumer;

  const consumer: kafka.Consumer = wrapConsumer(client, { startTraces: false });
  assert.equal(consumer, client);
  await consumer.run({ eachMessage: async () => void seen.push(core.current()) });
  assertWhole(seen[0]);
}

export async function wrapsHandlers(): Promise<void> {
  const eachMessage = wrapHandler(async ({ topic, partition, message, heartbeat, pause }) => {
    const place: [string, number, string] = [topic, partition, message.offset];
    const parts: (Buffer | null)[] = [message.key, message.value];
    const headers: kafka.IHeaders | undefined = message.headers;
    const timestamp: string = message.timestamp;
    pause()();
    await heartbeat();
    assert.deepEqual(place, ['orders', 0, '7']);
    assert.deepEqual([String(parts[1]), headers?.own, timestamp], ['a', ['a'], '0']);
    assertWhole(core.current());
  }, {});

  const eachBatch = wrapBatchHandler(async (payload) => {
    const { topic, partition, highWatermark, messages } = payload.batch;
    const place: [string, number, string] = [topic, partition, highWatermark];
    const state: boolean[] = [payload.isRunning(), payload.isStale()];
    assert.deepEqual(
      [place, state],
      [
        ['orders', 0, '8'],
        [true, false],
      ],
    );
    assert.equal(core.current(), undefined);
    assertWhole(withMessage(messages[0] ?? {}, core.current, {}));
    payload.resolveOffset('7');
    payload.pause()();
    await payload.heartbeat();
    await payload.commitOffsetsIfNecessary();
  }, {});

  const config: kafka.ConsumerRunConfig = { eachMessage, eachBatch };
  await config.eachMessage?.(ONE as kafka.EachMessagePayload);
  await core.run(CONTEXT, () => eachBatch(MANY));

  const ofOwnPayload = wrapHandler<string | undefined, { message: KafkaMessage }, unknown>(
    () => core.current()?.traceparent,
  );
  assert.equal(ofOwnPayload({ message: RECEIVED }), TRACEPARENT);
}

export function worksByHand(): void {
  const copy: kafka.Message & { headers: Record<string, string> } = inject(CONTEXT, { value: 'a' });
  assert.deepEqual(copy, { value: 'a', headers: FIELDS });
  const own: number = inject(CONTEXT, { headers: { own: 1 } }, {}).headers.own;
  assert.equal(own, 1);

  const loose: KafkaMessage = {
    key: 1,
    value: {},
    offset: 7n,
    timestamp: 0,
    partition: null,
    headers: new Map(Object.entries(FIELDS)),
  };
  const parts: { partition?: number | null; headers?: object } = loose;
  assertWhole(extract(parts, {}));

  const reader: core.Getter<object> = getter;
  const writer: core.Setter<object> = setter;
  const headers = core.inject(CONTEXT, {}, { setter: writer });
  assert.deepEqual(headers, FIELDS);
  assertWhole(core.extract(headers, { getter: reader }));
}
