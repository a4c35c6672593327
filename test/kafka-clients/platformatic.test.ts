import { describe, expect, test } from '@jest/globals';
import { current } from 'trace-carrier';
import { extract, inject, withMessage } from 'trace-carrier/kafkajs';
import { uniqueName } from '../support/clients.js';
import { OTHER_TRACEPARENT } from '../support/values.js';
import { platformatic } from './platformatic.js';
import { BROKERS, closeLater, CONTEXT, FIELDS, fieldsOf, headersOn, topicWith } from './wire.js';

const { Consumer, jsonSerializer, Producer, stringDeserializers, stringSerializers } = platformatic;
const config = { clientId: 'test', bootstrapBrokers: BROKERS.split(',') };

/** The headers that arrive when `message` is injected and sent. */
async function sent(serializers, message) {
  const topic = await topicWith();
  const producer = new Producer({ ...config, ...(serializers && { serializers }) });
  closeLater(() => producer.close());
  await producer.send({ messages: [inject(CONTEXT, { topic, ...message })] });
  return (await headersOn(topic))[0];
}

describe.each([
  {
    name: 'string serializers',
    serializers: stringSerializers,
    deserializers: stringDeserializers,
    as: String,
  },
  { name: 'its default of Buffers', as: (text) => Buffer.from(text) },
])('@platformatic/kafka with $name', ({ serializers, deserializers, as }) => {
  const mapOf = (headers) => new Map(Object.entries(headers).map((entry) => entry.map(as)));

  test.each([
    ['an empty Map', {}, FIELDS],
    ['a Map of other headers', { tag: 'x' }, { tag: 'x', ...FIELDS }],
    ['a Map of only a stale context', { traceparent: OTHER_TRACEPARENT }, FIELDS],
    [
      'a Map with a stale spelling',
      { TraceParent: OTHER_TRACEPARENT, tag: 'x' },
      { tag: 'x', ...FIELDS },
    ],
  ])('inject writes into a copy of %s', async (_, given, expected) => {
    const headers = mapOf(given);
    expect(await sent(serializers, { value: as('a'), headers })).toEqual(expected);
    expect(headers).toEqual(mapOf(given));
  });

  test('the context of a consumed message is read', async () => {
    const topic = await topicWith({ value: 'a', headers: FIELDS }, { value: 'b' });
    const options = {
      groupId: uniqueName(),
      maxWaitTime: 100,
      ...(deserializers && { deserializers }),
    };
    const consumer = new Consumer({ ...config, ...options });
    closeLater(() => consumer.close(true));
    const stream = await consumer.consume({ topics: [topic], mode: 'earliest', autocommit: false });
    const messages = [];
    await new Promise((resolve, reject) => {
      stream.on('data', (message) => messages.push(message) === 2 && resolve()).on('error', reject);
    });
    expect([...messages[0].headers.keys()]).toContainEqual(as('traceparent'));
    expect(fieldsOf(withMessage(messages[0], current))).toEqual(FIELDS);
    expect(extract(messages[1])).toBeUndefined();
  });
});

describe('@platformatic/kafka with string headers', () => {
  test('inject serves an object of headers, and none', async () => {
    const headers = { tag: 'x' };
    expect(await sent(stringSerializers, { value: 'a', headers })).toEqual({ tag: 'x', ...FIELDS });
    expect(await sent(stringSerializers, { value: 'a' })).toEqual(FIELDS);
  });

  test('a Buffer value gets the context', async () => {
    const { headerKey, headerValue } = stringSerializers;
    const message = { value: Buffer.from('a'), headers: {} };
    expect(await sent({ headerKey, headerValue }, message)).toEqual(FIELDS);
  });

  test('a value that is left to a serializer gets the context', async () => {
    const serializers = { ...stringSerializers, value: jsonSerializer };
    expect(await sent(serializers, { value: { id: 1 }, headers: new Map() })).toEqual(FIELDS);
  });
});
