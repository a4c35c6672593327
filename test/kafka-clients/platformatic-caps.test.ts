import { describe, test } from '@jest/globals';
import { wrapProducer } from 'trace-carrier/platformatic';
import { clientConfig } from '../contract/drivers/platformatic.js';
import { useLog } from './log.js';
import { platformatic } from './platformatic.js';
import { AVRO_SCHEMA, JSON_SCHEMA, useRegistry } from './registry.js';
import { walk } from './walk.js';

const { jsonSerializer, Producer, stringSerializers } = platformatic;
const newRegistry = useRegistry();

/** `size` bytes, of which some are in characters that take two. */
const text = (size) => 'é'.repeat(20) + 'x'.repeat(size - 40);
const quoted = (size) => '"'.repeat(20) + text(size - 40);
const withValue = (value) => () => ({ serializers: { ...stringSerializers, value } });
const withRegistry = () => ({ registry: newRegistry() });
const withSchema = (id) => (size) => ({
  key: 'key',
  value: { note: quoted(size) },
  metadata: { schemas: { value: id } },
});

/** For each kind of message, the producer's options and a message of some size. */
const KINDS = {
  Buffers: [() => ({}), (size) => ({ key: Buffer.from('key'), value: Buffer.alloc(size) })],
  strings: [
    () => ({ serializers: stringSerializers }),
    (size) => ({ key: 'key', value: text(size), headers: { own: 'yes' } }),
  ],
  'objects as JSON': [withValue(jsonSerializer), (size) => ({ value: { note: quoted(size) } })],
  'strings as JSON': [withValue(jsonSerializer), (size) => ({ value: quoted(size) })],
  'strings as JSON, by the application’s serializer': [
    withValue((value) => Buffer.from(JSON.stringify(value))),
    (size) => ({ value: quoted(size) }),
  ],
  'a registry with no schema': [
    withRegistry,
    (size) => ({ key: 'key', value: quoted(size), headers: { own: 'yes' } }),
  ],
  'a registry with a JSON schema': [withRegistry, withSchema(JSON_SCHEMA)],
  'a registry with an Avro schema': [withRegistry, withSchema(AVRO_SCHEMA)],
};

function walker(log, cap, told = {}) {
  return (kind, count) => {
    const [config, messageOf] = KINDS[kind];
    const open = () => {
      const producer = new Producer(clientConfig({ retries: 0, ...config() }));
      log.defer(() => producer.close());
      return producer;
    };
    return walk({
      cap,
      count,
      producers: async (options) => [open(), wrapProducer(open(), { ...options, ...told })],
      async deliver(producer, size) {
        // With the client's own timestamps, the size of a send would vary from one try to the next.
        const timestamp = BigInt(Date.now());
        const sizes = [size - 100 * (count - 1), ...Array(count - 1).fill(100)];
        const messages = sizes.map((each) => ({ topic: log.name, timestamp, ...messageOf(each) }));
        const { offsets } = await producer.send({ messages });
        return log.read(offsets[0].offset, count);
      },
    });
  };
}

describe('a wrapped producer sends whatever the bare one can, at the broker’s cap', () => {
  test.each([
    ['Buffers', 1],
    ['strings', 1],
    ['objects as JSON', 1],
    ['strings', 5],
  ])('%s, %i in a send', walker(useLog(), 1_048_588));
});

describe('a wrapped producer sends whatever the bare one can, at a cap that it is told', () => {
  test.each([
    ['strings as JSON', 1],
    ['strings as JSON, by the application’s serializer', 1],
    ['a registry with no schema', 1],
    ['a registry with a JSON schema', 1],
    ['a registry with an Avro schema', 1],
    ['a registry with a JSON schema', 5],
    ['a registry with an Avro schema', 5],
  ])('%s, %i in a send', walker(useLog(12_000), 12_000, { maxMessageBytes: 12_000 }));
});

describe('a wrapped producer sends whatever the bare one can, at every size under a small cap', () => {
  test.each([
    ['Buffers', 1],
    ['strings', 1],
    ['objects as JSON', 1],
  ])('%s', walker(useLog(2000), 2000, { maxMessageBytes: 2000 }));
});
