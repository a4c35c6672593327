// Kafka, through @platformatic/kafka. Each topic has two partitions.
const { once } = require('node:events');
const { Readable, Writable } = require('node:stream');
const { pipeline } = require('node:stream/promises');
const { fn, spyOn } = require('jest-mock');
const { byHand, whenTraced } = require('../../differential/harness/library.cjs');
const tools = require('../../differential/harness/tools.cjs');

// Jest loads this file only for its titles and expectations, and cannot require an ES module.
const platformatic = process.env.DIFFERENTIAL_WAY ? require('@platformatic/kafka') : {};
const { Consumer, jsonSerializer, Producer, stringDeserializers, stringSerializers } = platformatic;
const { deepFreeze, outcomeOf, signatures, sleep, surfaceOf, until } = tools;
const { wrapConsumer, wrapProducer } = byHand('platformatic');
const { withMessage, withMessages } = whenTraced('platformatic');

// The client warns that `beforeSerialization` is experimental.
const { emitWarning } = process;
process.emitWarning = (warning, ...rest) => {
  if (!String(warning).includes('beforeSerialization')) emitWarning(warning, ...rest);
};

const configOf = ({ brokers }) => ({
  clientId: 'shop',
  bootstrapBrokers: brokers,
  retryDelay: 50,
  retries: 100,
});
const messageOf = ({ name }, value = 'order') => ({ topic: name, partition: 0, value });
const valuesOf = (...values) => values.map((value) => ({ value }));

function openProducer(place, options, Class = Producer) {
  const producer = new Class({ ...configOf(place), serializers: stringSerializers, ...options });
  place.defer(() => producer.close(true));
  return wrapProducer(producer);
}

/** A consumer of a topic that holds these values, and the options for its `consume`. */
async function consumerOf(values, place, options, Class = Consumer) {
  await openProducer(place).send({ messages: values.map((value) => messageOf(place, value)) });
  const group = { groupId: place.name, deserializers: stringDeserializers, maxWaitTime: 50 };
  const consumer = wrapConsumer(new Class({ ...configOf(place), ...group, ...options }));
  place.defer(() => consumer.close(true));
  return [consumer, { topics: [place.name], mode: 'earliest', autocommit: false }];
}

async function streamOf(...args) {
  const [consumer, options] = await consumerOf(...args);
  return consumer.consume(options);
}

const producers = [
  {
    title: 'frozen messages with each shape of headers arrive whole',
    async run(place) {
      const map = new Map([['tag', 'x']]);
      const messages = deepFreeze([
        { topic: place.name, partition: 1, key: 'a', headers: map },
        { ...messageOf(place), headers: { tag: 'y' } },
        messageOf(place),
      ]);
      const { offsets } = await openProducer(place).send({ messages, compression: 'gzip' });
      // The broker answers for the partitions in no fixed order.
      return { map: [...map], offsets: offsets.toSorted((a, b) => a.partition - b.partition) };
    },
    bare: {
      returned: { map: [['tag', 'x']] },
      arrived: [
        { headers: { tag: 'y' } },
        { value: 'order' },
        { key: 'a', value: null, headers: { tag: 'x' } },
      ],
    },
    spans: { send: 3 },
  },
  {
    title: 'a producer with no serializers sends bytes, and calls back once',
    async run(place) {
      const producer = openProducer(place, { serializers: undefined });
      const answers = [];
      const messages = [messageOf(place, Buffer.from('order'))];
      const returned = producer.send({ messages }, (...answer) => answers.push(answer));
      await until(() => answers.length > 0);
      await producer.send({ messages, acks: 0 });
      await producer.send({ messages });
      return { returned: typeof returned, answers };
    },
    bare: {
      returned: { returned: 'undefined', answers: [[null, { offsets: [{ offset: '0' }] }]] },
      arrived: valuesOf('order', 'order', 'order'),
    },
    spans: { send: 3 },
  },
  {
    title:
      'wrong arguments, a failing serializer and a closed producer get the errors of the client',
    async run(place) {
      const serializers = { ...stringSerializers, value: jsonSerializer };
      const producer = openProducer(place, { serializers, strict: true });
      const messages = [messageOf(place)];
      const calls = [
        [],
        [{}],
        [{ messages: 'order' }],
        [{ messages: [null] }],
        [{ messages, acks: 7 }],
        [{ messages: [messageOf(place, 7n)] }],
      ];
      const outcomes = [];
      for (const args of calls) outcomes.push(await outcomeOf(() => producer.send(...args)));
      await producer.close();
      outcomes.push(await outcomeOf(() => producer.send({ messages })));
      const calledBack = await new Promise((resolve) => producer.send({ messages }, resolve));
      return { succeeded: outcomes.filter((each) => 'gave' in each), outcomes, calledBack };
    },
    bare: {
      returned: { succeeded: [], calledBack: { message: 'Client is closed.' } },
      arrived: [],
    },
    spans: { send: 4 },
  },
  {
    title: 'a transaction that is aborted leaves nothing, and one that is committed its message',
    async run(place) {
      const producer = openProducer(place, { idempotent: true, transactionalId: place.name });
      const outcomes = [];
      for (const [partition, end] of ['abort', 'commit'].entries()) {
        const transaction = await producer.beginTransaction();
        const messages = deepFreeze([{ ...messageOf(place, end), partition }]);
        await transaction.send({ messages });
        outcomes.push(await outcomeOf(() => producer.send({ messages })));
        await transaction[end]();
      }
      return outcomes;
    },
    bare: { returned: [{ rejected: {} }, { rejected: {} }], arrived: valuesOf('commit') },
    spans: { send: 4 },
  },
  {
    title: "a partitioner gets the caller's very message, of the producer or of one send",
    async run(place) {
      class Order {
        #customer = 7;
        topic = place.name;
        value = 'order';
        shard() {
          return this.#customer % 2;
        }
      }
      const mine = new Order();
      const partitioner = (message) => (message === mine && !message.headers ? message.shard() : 0);
      await openProducer(place, { partitioner }).send({ messages: [mine] });
      await openProducer(place).send({ messages: [mine], partitioner });
    },
    bare: { arrived: [{ partition: 1 }, { partition: 1 }] },
    spans: { send: 2 },
  },
  {
    title: 'beforeSerialization may change a message, leave a note for the serializer, or refuse',
    async run(place) {
      async function beforeSerialization(data, type, message) {
        if (type !== 'value') return;
        await sleep(1);
        if (data === 'refund') throw new Error('No schema');
        message.metadata = { schema: 7 };
        message.headers = { ...message.headers, schema: '7' };
      }
      const value = (data, _headers, { metadata }) => Buffer.from(`${metadata.schema} ${data}`);
      const serializers = { ...stringSerializers, value };
      const producer = openProducer(place, { beforeSerialization, serializers });
      await producer.send({ messages: [messageOf(place)] });
      return outcomeOf(() => producer.send({ messages: [messageOf(place, 'refund')] }));
    },
    bare: {
      returned: { rejected: { message: 'No schema' } },
      arrived: [{ value: '7 order', headers: { schema: '7' } }],
    },
    spans: { send: 2 },
  },
  {
    title: 'a subclass may fill in the topic and default headers',
    async run(place) {
      class Orders extends Producer {
        #defaults = { topic: place.name, headers: { from: 'shop' } };
        send({ messages }) {
          return super.send({ messages: messages.map((each) => ({ ...this.#defaults, ...each })) });
        }
      }
      await openProducer(place, {}, Orders).send({ messages: [{ partition: 0, value: 'order' }] });
    },
    bare: { arrived: [{ headers: { from: 'shop' } }] },
    spans: { send: 1 },
    mayGoUntracedByHand: true,
  },
  {
    title:
      "a spy sees the caller's messages, a mock can be wrapped, and a producer looks as it did",
    async run(place) {
      const producer = openProducer(place);
      const spy = spyOn(producer, 'send');
      const messages = [messageOf(place)];
      await producer.send({ messages });
      const isSame = spy.mock.calls[0][0].messages === messages;
      spy.mockRestore();
      await producer.send({ messages });
      return {
        isSame,
        mocked: await wrapConsumer({ consume: fn(async () => 'stream') }).consume(),
        surface: surfaceOf(producer),
        signatures: signatures(producer, ['send', 'asStream']),
      };
    },
    bare: { returned: { isSame: true, mocked: 'stream' }, arrived: valuesOf('order', 'order') },
    spans: { send: 2 },
  },
];

const streams = [
  {
    title: "asStream sends in batches, and its reports name the caller's very messages",
    async run(place) {
      const stream = openProducer(place).asStream({
        batchSize: 2,
        batchTime: 50,
        reportMode: 'message',
      });
      const [a, b] = deepFreeze([messageOf(place, 'a'), messageOf(place, 'b')]);
      const reported = [];
      const flushed = [];
      stream.on('delivery-report', ({ message }) => reported.push([a, b].indexOf(message)));
      stream.on('flush', ({ count }) => flushed.push(count));
      await pipeline(Readable.from([a, b, a]), stream);
      return { reported, flushed };
    },
    bare: { returned: { reported: [0, 1, 0], flushed: [2, 1] }, arrived: valuesOf('a', 'b', 'a') },
    spans: { send: 3 },
  },
  {
    title: "the partitioner of asStream gets the caller's very message",
    async run(place) {
      const mine = { topic: place.name, value: 'order' };
      const partitioner = (message) => (message === mine ? 1 : 0);
      const stream = openProducer(place, { partitioner }).asStream();
      await once(stream.end(mine), 'close');
    },
    bare: { arrived: [{ partition: 1 }] },
    spans: { send: 1 },
  },
  {
    title: "a subclass's default headers are on the messages of asStream",
    async run(place) {
      class Shop extends Producer {
        send(options, callback) {
          const messages = options.messages.map((each) => ({ headers: { from: 'shop' }, ...each }));
          return super.send({ ...options, messages }, callback);
        }
      }
      const producer = openProducer(place, {}, Shop);
      const stream = producer.asStream({ batchSize: 2, batchTime: 60_000 });
      await once(stream.end(messageOf(place)), 'close');
      // A direct send still has its span.
      await producer.close();
      await outcomeOf(() => producer.send({ messages: [{ ...messageOf(place), headers: {} }] }));
    },
    bare: { arrived: [{ headers: { from: 'shop' } }] },
    spans: { send: 1 },
    losesTrace: true,
  },
  {
    title: 'asStream fails with the error of its send, and refuses a write after that',
    async run(place) {
      const serializers = { ...stringSerializers, value: jsonSerializer };
      const stream = openProducer(place, { serializers }).asStream({ batchSize: 1 });
      stream.write(messageOf(place, 7n));
      const [error] = await once(stream, 'error');
      return [error, await new Promise((resolve) => stream.write(messageOf(place), resolve))];
    },
    bare: { returned: [{ message: 'Failed to serialize a message.' }, { name: 'Error' }] },
    spans: { send: 2 },
  },
  {
    title: 'a stream that is given to a callback waits for its listeners, and can be paused',
    async run(place) {
      const [consumer, options] = await consumerOf(['a', 'b'], place);
      const stream = await new Promise((resolve) =>
        consumer.consume(options, (_, given) => resolve(given)),
      );
      const seen = [];
      const listener = ({ value }) => seen.push(value);
      stream.on('data', listener).once('data', () => stream.pause());
      await until(() => seen.length > 0 && stream.readableLength > 0);
      const whilePaused = [...seen];
      stream.resume();
      await until(() => seen.length === 2);
      const isListed = stream.listeners('data').includes(listener);
      return { whilePaused, seen, isListed, surface: surfaceOf(stream) };
    },
    bare: { returned: { whilePaused: ['a'], seen: ['a', 'b'], isListed: true } },
    spans: { send: 2, process: 2 },
  },
  {
    title: 'a loop commits its messages, and a throw in it destroys the stream',
    async run(place) {
      const stream = await streamOf(['a', 'b'], place);
      const outcome = await outcomeOf(async () => {
        for await (const message of withMessages(stream)) {
          if (message.value === 'b') throw new Error('Out of stock');
          await message.commit();
        }
      });
      return { outcome, destroyed: stream.destroyed, committed: [...stream.offsetsCommitted] };
    },
    bare: { returned: { outcome: { rejected: { message: 'Out of stock' } }, destroyed: true } },
    spans: { send: 2, process: 2 },
  },
  {
    title: "a slow pipe gets every message from a subclass's consume, which has default options",
    async run(place) {
      class Orders extends Consumer {
        consume(options = { topics: [place.name], mode: 'earliest' }) {
          return super.consume(options);
        }
      }
      const [consumer] = await consumerOf(['a', 'b', 'c'], place, {}, Orders);
      const seen = [];
      const write = (message, _, done) =>
        withMessage(message, () => setTimeout(done, seen.push(message.value)));
      (await consumer.consume()).pipe(new Writable({ objectMode: true, highWaterMark: 1, write }));
      await until(() => seen.length === 3);
      return seen;
    },
    bare: { returned: ['a', 'b', 'c'] },
    spans: { send: 3, process: 3 },
  },
  {
    title: 'deserializers that take every header for JSON read a message that has none of its own',
    async run(place) {
      const deserializers = { ...stringDeserializers, headerValue: (data) => JSON.parse(data) };
      const stream = await streamOf(['a'], place, { deserializers: Object.freeze(deserializers) });
      return (await once(stream, 'data'))[0].value;
    },
    bare: { returned: 'a' },
    spans: { send: 1, process: 1 },
  },
];

module.exports = [...producers, ...streams];
