import confluent from '@confluentinc/kafka-javascript';
import { describe, expect, test } from '@jest/globals';
import { promisify } from 'node:util';
import rdkafka from 'node-rdkafka';
import { current, extract as extractFrom, inject as injectInto } from 'trace-carrier';
import { extract, getter, inject, setter, withMessage } from 'trace-carrier/kafkajs';
import { eventually, uniqueName } from '../support/clients.js';
import { deepFreeze, listen, OTHER_TRACEPARENT, TRACEPARENT } from '../support/values.js';
import { BROKERS, closeLater, CONTEXT, FIELDS, fieldsOf, headersOn, topicWith } from './wire.js';

async function connected(client) {
  await promisify(client.connect).call(client, {});
  closeLater(() => new Promise((resolve) => client.disconnect(resolve)));
  return client;
}

describe.each([
  { name: 'node-rdkafka', library: rdkafka },
  { name: 'Confluent’s native API', library: confluent },
])('$name', ({ library }) => {
  const config = { 'metadata.broker.list': BROKERS };

  /** Sends the messages to a new topic. */
  async function produce(...messages) {
    const topic = await topicWith();
    const producer = await connected(new library.Producer(config));
    for (const { value, headers } of messages) {
      producer.produce(topic, null, value, null, null, undefined, headers);
    }
    await promisify(producer.flush).call(producer, 30_000);
    return topic;
  }

  async function consume(topic, count = 1) {
    const consumer = await connected(
      new library.KafkaConsumer({ ...config, 'group.id': uniqueName() }),
    );
    consumer.assign([{ topic, partition: 0, offset: 0 }]);
    const messages = [];
    await eventually(async () => {
      messages.push(...(await promisify(consumer.consume).call(consumer, count - messages.length)));
      return messages.length === count;
    });
    return messages;
  }

  const value = Buffer.from('a');

  test('inject keeps the order and repeats of other headers, and replaces stale ones', async () => {
    const stale = OTHER_TRACEPARENT;
    const headers = [
      { tag: 'x' },
      { traceparent: stale },
      { other: Buffer.from('z') },
      { TraceParent: Buffer.from(stale) },
      { tag: 'y' },
    ];
    const topic = await produce(inject(CONTEXT, deepFreeze({ value, headers })));
    expect(await headersOn(topic)).toEqual([{ tag: ['x', 'y'], other: 'z', ...FIELDS }]);

    // kafkajs groups repeats, so only this client shows the order across names.
    const [message] = await consume(topic);
    const order = message.headers.flatMap(Object.entries).map(([name, text]) => `${name} ${text}`);
    expect(order.slice(0, 4)).toEqual(['tag x', 'other z', 'tag y', `traceparent ${TRACEPARENT}`]);
    expect(order).toHaveLength(6);
  });

  test('an empty list is filled, by the adapter’s inject and by the core’s', async () => {
    const topic = await produce(inject(CONTEXT, { value, headers: [] }), {
      value,
      headers: injectInto(CONTEXT, [], { setter }),
    });
    expect(await headersOn(topic, 2)).toEqual([FIELDS, FIELDS]);
  });

  test.each([{}, { maxMessageBytes: 1_000_000 }])(
    'with %j, inject leaves out what the client would refuse',
    async (told) => {
      const { kinds, options } = listen();
      const large = Buffer.alloc(999_950);
      const refused = produce({ value: large, headers: [{ traceparent: TRACEPARENT }] });
      await expect(refused).rejects.toMatchObject({
        message: expect.stringContaining('too large'),
      });
      const topic = await produce(
        inject(CONTEXT, { value: large, headers: [] }, { ...options, ...told }),
      );
      expect(await headersOn(topic)).toEqual([{}]);
      expect(kinds()).toContain('dropped traceparent');
    },
  );

  test('the context of a consumed message is read, the last of repeats', async () => {
    const topic = await topicWith(
      { value, headers: FIELDS },
      { value, headers: { traceparent: [TRACEPARENT, OTHER_TRACEPARENT] } },
      { value },
    );
    const [full, repeated, bare] = await consume(topic, 3);
    expect(fieldsOf(withMessage(full, current))).toEqual(FIELDS);
    expect(fieldsOf(extractFrom(full.headers, { getter }))).toEqual(FIELDS);
    expect(extract(repeated).traceparent).toBe(OTHER_TRACEPARENT);
    expect(extract(bare)).toBeUndefined();
  });
});
