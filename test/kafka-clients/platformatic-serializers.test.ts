import { describe, expect, test } from '@jest/globals';
import { current, run } from 'trace-carrier';
import { inject, wrapConsumer, wrapProducer } from 'trace-carrier/platformatic';
import { clientConfig, consumerConfig, startingAt } from '../contract/drivers/platformatic.js';
import { CONTEXT, FIELDS, fieldsOf } from '../contract/rig.js';
import { listen } from '../support/values.js';
import { useWarnings } from '../support/warnings.js';
import { useLog } from './log.js';
import { platformatic } from './platformatic.js';
import { AVRO_SCHEMA, JSON_SCHEMA, useRegistry } from './registry.js';

const { Consumer, jsonDeserializer, jsonSerializer, Producer } = platformatic;
const { stringDeserializer, stringSerializer, stringSerializers } = platformatic;
const log = useLog();
const warnings = useWarnings();
const newRegistry = useRegistry();

function picky(data) {
  if (!['key', 'value', 'own', 'yes'].includes(data)) throw new Error('unknown text');
  return Buffer.from(data);
}

/** Each serializer, what it takes for some text, and what it then writes. */
const KINDS = {
  none: { takes: (text) => Buffer.from(text), writes: String },
  string: { serializer: stringSerializer, takes: String, writes: String },
  JSON: { serializer: jsonSerializer, takes: String, writes: (text) => JSON.stringify(text) },
  picky: { serializer: picky, takes: String },
};
const PAIRS = Object.keys(KINDS).flatMap((one) => Object.keys(KINDS).map((other) => [one, other]));

function newProducer(config) {
  const producer = new Producer(clientConfig(config));
  log.defer(() => producer.close());
  return producer;
}

const offsetOf = async (producer, message) =>
  (await producer.send({ messages: [{ topic: log.name, ...message }] })).offsets[0].offset;
const recordOf = async (producer, message) =>
  (await log.read(await offsetOf(producer, message)))[0];

/** `FIELDS` as these two kinds of header serializer write them, if they can. */
function traceFor(name, value) {
  if (!name.writes || !value.writes) return {};
  const entries = Object.entries(FIELDS);
  return Object.fromEntries(entries.map(([key, text]) => [name.writes(key), value.writes(text)]));
}

/** Each traced way to send these messages must give the bare record, with `trace` added. */
async function expectSameWithTrace(config, serializers, messages, trace) {
  const heard = listen();
  const producer = newProducer(config);
  const sendAll = (change) =>
    Promise.all(messages.map((message) => recordOf(producer, change(message))));
  const bare = await sendAll((message) => message);
  const expected = bare.map((record) => ({ ...record, headers: { ...record.headers, ...trace } }));

  async function expectTraced(send) {
    heard.events.length = 0;
    expect(await send()).toEqual(expected);
    const losses = heard.kinds().filter((kind) => kind === 'dropped traceparent');
    expect(losses).toHaveLength(Object.keys(trace).length > 0 ? 0 : messages.length);
  }

  const told = { serializers, ...heard.options };
  await expectTraced(() => sendAll((message) => inject(CONTEXT, message, told)));
  wrapProducer(producer, heard.options);
  await expectTraced(() => run(CONTEXT, () => sendAll((message) => message)));
  await expectTraced(() => sendAll((message) => inject(CONTEXT, message)));
}

describe('a send that works bare works wrapped, and after inject', () => {
  test.each(PAIRS)('with headerKey %s, headerValue %s, and any key and value', async (...pair) => {
    const [headerKey, headerValue] = pair.map((kind) => KINDS[kind]);
    const own = [headerKey.takes('own'), headerValue.takes('yes')];
    // The names in an object are text, which the client cannot send without a serializer.
    const object = headerKey.serializer ? Object.fromEntries([own]) : {};
    const shapes = [{}, { headers: object }, { headers: new Map() }, { headers: new Map([own]) }];

    const mixes = PAIRS.map(([keyKind, valueKind]) => {
      const [key, value] = [KINDS[keyKind], KINDS[valueKind]];
      const parts = Object.entries({ key, value, headerKey, headerValue });
      const given = parts.filter(([, { serializer }]) => serializer);
      const serializers = Object.fromEntries(given.map(([part, kind]) => [part, kind.serializer]));
      const body = { key: key.takes('key'), value: value.takes('value') };
      const messages = shapes.map((shape) => ({ ...body, ...shape }));
      const config = given.length > 0 ? { serializers } : {};
      return expectSameWithTrace(config, serializers, messages, traceFor(headerKey, headerValue));
    });
    await Promise.all(mixes);
  });

  test.each([
    ['no schema', undefined],
    ['a JSON schema', JSON_SCHEMA],
    ['an Avro schema', AVRO_SCHEMA],
  ])('with a registry and %s', async (_, id) => {
    const registry = newRegistry();
    const body = { key: 'key', value: { note: 'hi' }, metadata: { schemas: { value: id } } };
    const shapes = [{}, { headers: { own: { id: 1 } } }, { headers: new Map([['own', 'yes']]) }];
    const messages = shapes.map((shape) => ({ ...body, ...shape }));
    const trace = traceFor(KINDS.string, KINDS.JSON);
    await expectSameWithTrace({ registry }, registry.getSerializers(), messages, trace);
  });
});

test.each(['none', 'picky'])(
  'a wrapped producer with %s for headers takes the other formats that inject has written',
  async (kind) => {
    const { serializer, writes } = KINDS[kind];
    const partitioned = [];
    const partitioner = (message) => (partitioned.push(message), 0);
    const serializers = serializer ? { headerKey: serializer, headerValue: serializer } : {};
    const producer = wrapProducer(newProducer({ serializers, partitioner }), listen().options);
    const given = { topic: log.name, value: Buffer.from('value') };
    const message = inject(CONTEXT, given, { writeFormats: ['b3'] });

    const { offsets } = await producer.send({ messages: [message] });
    const [{ headers }] = await log.read(offsets[0].offset);
    expect(headers).toEqual(writes ? { ...FIELDS, b3: message.headers.b3 } : {});
    expect(partitioned.map((each) => each === message)).toEqual([true]);
  },
);

test('inject that is not told the serializers follows the example of a header in a Map', async () => {
  for (const [config, { takes }] of [
    [{}, KINDS.none],
    [{ serializers: stringSerializers }, KINDS.string],
  ]) {
    const message = { value: takes('value'), headers: new Map([[takes('own'), takes('yes')]]) };
    const { headers } = await recordOf(newProducer(config), inject(CONTEXT, message));
    expect(headers).toEqual({ own: 'yes', ...FIELDS });
  }
});

describe('a consumer whose deserializers take each header for JSON', () => {
  const json = { headerValue: jsonDeserializer };
  const names = { headerKey: stringDeserializer };
  const both = { ...names, ...json };
  const writer = newProducer({ serializers: stringSerializers });

  /** The first message from `offset` on with its listener's context, or the stream's error. */
  async function outcomeOf(offset, [own, given], wrap) {
    const consumer = wrap(new Consumer(consumerConfig(own)));
    const stream = await consumer.consume({ ...startingAt(log.name, offset), ...given });
    const outcome = await new Promise((resolve) => {
      stream.once('data', (message) => resolve({ message, fields: fieldsOf(current()) }));
      stream.on('error', (error) => resolve({ error: error.message }));
    });
    await consumer.close(true);
    return outcome;
  }

  describe.each([
    ['a registry, given to the constructor', () => [{ registry: newRegistry() }], 'own'],
    ['a registry, given to consume', () => [{}, { registry: newRegistry() }], 'own'],
    ['given to the constructor', () => [{ deserializers: both }], 'own'],
    ['given to consume', () => [{}, { deserializers: both }], 'own'],
    ['with none for names', () => [{ deserializers: json }], Buffer.from('own')],
    [
      'with that for names given to consume',
      () => [{ deserializers: json }, { deserializers: names }],
      'own',
    ],
    [
      'with that for values given to consume',
      () => [{ deserializers: names }, { deserializers: json }],
      'own',
    ],
  ])('%s', (_, setUp, ownName) => {
    const failure = { error: 'Failed to deserialize a message.' };
    // A registry reads the id of a schema from the first bytes of a value.
    const body = { key: 'key', value: `\0\0\0\0${String.fromCharCode(JSON_SCHEMA)}{}` };

    test('survives a plain traceparent when it is wrapped, and ends when it is bare', async () => {
      const offset = await offsetOf(writer, { ...body, headers: { ...FIELDS, own: '{"id":1}' } });
      const [bare, wrapped] = await Promise.all([
        outcomeOf(offset, setUp(), (consumer) => consumer),
        outcomeOf(offset, setUp(), wrapConsumer),
      ]);
      expect(bare).toEqual(failure);
      expect(wrapped.fields).toEqual(FIELDS);
      expect([...wrapped.message.headers].at(-1)).toEqual([ownName, { id: 1 }]);
    });

    test('still ends at a bad header of the application’s own', async () => {
      const offset = await offsetOf(writer, { ...body, headers: { ...FIELDS, own: 'not JSON' } });
      expect(await outcomeOf(offset, setUp(), wrapConsumer)).toEqual(failure);
    });
  });

  test.each([
    ['a registry', () => ({ registry: newRegistry() }), () => ({ registry: newRegistry() })],
    [
      'JSON for names too',
      () => ({ serializers: platformatic.serializersFrom(jsonSerializer) }),
      () => ({ deserializers: platformatic.deserializersFrom(jsonDeserializer) }),
    ],
  ])('continues the trace of a producer that has %s, as it has', async (_, sending, reading) => {
    const producer = wrapProducer(newProducer(sending()));
    const message = {
      key: 'key',
      value: { note: 'hi' },
      metadata: { schemas: { value: AVRO_SCHEMA } },
    };
    const offset = await run(CONTEXT, () => offsetOf(producer, message));
    const outcome = await outcomeOf(offset, [reading()], wrapConsumer);
    expect(outcome).toMatchObject({ fields: FIELDS, message: { value: { note: 'hi' } } });
  });
});

test.each([
  ['string', []],
  ['JSON', [expect.stringContaining('changes the names of the trace headers')]],
])('a %s serializer of header names gives the warnings %j', async (kind, expected) => {
  const serializers = { ...stringSerializers, headerKey: KINDS[kind].serializer };
  const producer = wrapProducer(newProducer({ serializers }));
  await run(CONTEXT, () => offsetOf(producer, { value: 'a' }));
  expect(warnings).toEqual(expected);
});
