// Kafka, through node-rdkafka. Each topic has two partitions.
const { EventEmitter, once } = require('node:events');
const { Readable, Writable } = require('node:stream');
const { pipeline } = require('node:stream/promises');
const { promisify } = require('node:util');
const { fn, spyOn } = require('jest-mock');
const { byHand, whenTraced } = require('../../differential/harness/library.cjs');
const tools = require('../../differential/harness/tools.cjs');

// Jest loads this file only for its titles and expectations, and needs no native module for those.
const Kafka = process.env.DIFFERENTIAL_WAY ? require('node-rdkafka') : {};
const { deepFreeze, outcomeOf, signatures, sleep, surfaceOf, until } = tools;
const { wrapConsumer, wrapProducer } = byHand('rdkafka');
const { withMessages } = whenTraced('rdkafka');

const bytes = (text) => Buffer.from(text);
const ORDER = bytes('order');
const FROM_START = { 'auto.offset.reset': 'earliest' };

const configOf = ({ brokers }) => ({ 'metadata.broker.list': brokers.join(), log_level: 0 });
const groupOf = (place) => ({
  ...configOf(place),
  'group.id': place.name,
  'enable.auto.commit': false,
  'fetch.wait.max.ms': 50,
});
const call = (client, method, ...args) => promisify(client[method]).apply(client, args);
const textsOf = (messages) => messages.map(({ value }) => String(value));
const valuesOf = (...values) => values.map((value) => ({ value }));

async function connected(client, { name, defer }) {
  await call(client, 'connect', { topic: name });
  defer(() => client.isConnected() && call(client, 'disconnect'));
  return client;
}

async function openProducer(place, config, Class = Kafka.Producer) {
  const producer = wrapProducer(new Class({ ...configOf(place), ...config }));
  producer.setPollInterval(10);
  return connected(producer, place);
}

const openHighLevel = (place, config) => openProducer(place, config, Kafka.HighLevelProducer);

/** The arguments of each delivery report, as they come. */
function reportsOf(producer) {
  const reports = [];
  producer.on('delivery-report', (error, report) => reports.push({ error, report }));
  return reports;
}

async function fill(place, values) {
  const producer = await openProducer(place);
  for (const value of values) producer.produce(place.name, 0, bytes(value));
  await call(producer, 'flush', 10_000);
}

/** A consumer of a topic that holds these values. */
async function consumerOf(values, place, Class = Kafka.KafkaConsumer) {
  await fill(place, values);
  const consumer = wrapConsumer(new Class(groupOf(place), FROM_START));
  consumer.setDefaultConsumeTimeout(50);
  consumer.setDefaultConsumeLoopTimeoutDelay(10);
  await connected(consumer, place);
  return consumer.assign([{ topic: place.name, partition: 0, offset: 0 }]);
}

async function readStreamOf(values, place, options) {
  await fill(place, values);
  const all = { topics: place.name, waitInterval: 0, ...options };
  const stream = wrapConsumer(Kafka.createReadStream(groupOf(place), FROM_START, all));
  stream.consumer.setDefaultConsumeTimeout(50);
  place.defer(async () => {
    stream.destroy();
    await until(() => !stream.consumer.isConnected());
  });
  return stream;
}

async function writeStreamOf(place, options, config) {
  const all = { connectOptions: { topic: place.name }, pollInterval: 10, ...options };
  const stream = Kafka.createWriteStream(
    { ...configOf(place), ...config },
    { partitioner: 'consistent' },
    all,
  );
  place.defer(() => until(() => !stream.producer.isConnected()));
  wrapProducer(stream);
  await once(stream.producer, 'ready');
  return stream;
}

const producers = [
  {
    title: 'frozen headers, a key, a timestamp and a tombstone arrive whole',
    async run(place) {
      const producer = await openProducer(place);
      const headers = deepFreeze([{ tag: 'x' }, { tag: bytes('y') }, { first: 1, ignored: 2 }]);
      return [
        producer.produce(place.name, 1, null, 'a', Date.now(), undefined, headers),
        producer.produce(place.name, 1, ORDER, bytes('b'), null, null, Object.freeze([])),
        producer.sentMessages,
      ];
    },
    bare: {
      returned: [true, true, 2],
      arrived: [
        { partition: 1, key: 'a', value: null, headers: { tag: 'x,y', first: '1' } },
        { partition: 1, key: 'b', value: 'order' },
      ],
    },
    spans: { send: 2 },
  },
  {
    title: 'a message with no partition goes by the default one, or by its key',
    async run(place) {
      const producer = await openProducer(place, { partition: 1 });
      producer.produce(place.name, null, ORDER);
      for (const key of ['a', 'd']) producer.produce(place.name, -1, ORDER, key);
    },
    bare: { arrived: [{ partition: 0, key: 'd' }, { key: null }, { partition: 1, key: 'a' }] },
    spans: { send: 3 },
  },
  {
    title: "a delivery report has the caller's very opaque, whatever that is, or none",
    async run(place) {
      const first = [];
      const dr_cb = (_, report) => first.push(report.opaque);
      const producer = await openProducer(place, { dr_cb, dr_msg_cb: true });
      const reports = reportsOf(producer);
      const opaques = [Object.freeze({ id: 7 }), undefined, null, 0, false, 'text', () => {}];
      for (const opaque of opaques) producer.produce(place.name, 0, ORDER, 'a', 1e12, opaque);
      await until(() => reports.length === opaques.length);
      const isSame = (opaque, at) => first[at] === opaque && reports[at].report.opaque === opaque;
      const keys = reports.map(({ report }) => Object.keys(report).join());
      return { areSame: opaques.every(isSame), keys, reports };
    },
    bare: { returned: { areSame: true } },
    spans: { send: 7 },
  },
  {
    title: 'a message that cannot be delivered is reported, also where only errors are',
    async run(place) {
      const outcomes = [];
      for (const onlyErrors of [false, true]) {
        const config = { dr_cb: true, 'delivery.report.only.error': onlyErrors };
        const producer = wrapProducer(
          new Kafka.Producer({ ...configOf(place), ...config }, { acks: 2 }),
        );
        (await connected(producer, place)).setPollInterval(10);
        const reports = reportsOf(producer);
        producer.produce(place.name, 0, ORDER, null, null, 'mine');
        const { error, report } = await until(() => reports[0]);
        outcomes.push(`${error.message}: ${report.opaque}`);
      }
      return outcomes;
    },
    bare: { returned: Array(2).fill('invalid required acks value: mine') },
    spans: { send: 2 },
  },
  {
    title: 'wrong arguments get the errors of the client, and the next message goes out',
    async run(place) {
      const producer = await openProducer(place, { dr_cb: true });
      const reports = reportsOf(producer);
      const calls = [
        [],
        [7, 0, ORDER],
        ['', 0, ORDER],
        [place.name],
        [place.name, 0, 'text'],
        [place.name, 0, { id: 7 }],
        [place.name, 0, ORDER, null, 'today'],
        [place.name, 7, ORDER],
        [place.name, 0, Buffer.alloc(2e6)],
        [place.name, '1', ORDER, 7, 1e12, 'last'],
      ];
      const outcomes = [];
      for (const args of calls) outcomes.push(await outcomeOf(() => producer.produce(...args)));
      await until(() => reports.length > 0);
      return { thrown: outcomes.filter(({ threw }) => threw).length, outcomes, reports };
    },
    bare: { returned: { thrown: 9 }, arrived: [{ partition: 1, key: '7' }] },
    spans: { send: 8 },
  },
  {
    title: 'a producer throws before it connects and after it has disconnected, and connects again',
    async run(place) {
      const producer = wrapProducer(new Kafka.Producer({ ...configOf(place), dr_cb: true }));
      const reports = reportsOf(producer);
      const produce = (opaque) =>
        outcomeOf(() => producer.produce(place.name, 0, ORDER, null, 1e12, opaque));
      const outcomes = [];
      for (const round of [1, 2]) {
        outcomes.push(await produce('lost'));
        await connected(producer, place);
        outcomes.push(await produce(round));
        await call(producer, 'disconnect');
      }
      await until(() => reports.length === 2);
      return { first: outcomes[0], outcomes, opaques: reports.map(({ report }) => report.opaque) };
    },
    bare: {
      returned: { first: { threw: { message: 'Producer not connected' } }, opaques: [1, 2] },
    },
    spans: { send: 4 },
  },
  {
    title: 'a full queue refuses a message, and takes it later',
    async run(place) {
      const producer = await openProducer(place, {
        dr_cb: true,
        'queue.buffering.max.messages': 1,
      });
      const reports = reportsOf(producer);
      const produce = (text) => producer.produce(place.name, 0, bytes(text), null, null, text);
      produce('first');
      const { threw } = await outcomeOf(() => produce('second'));
      await until(() => reports.length === 1);
      produce('second');
      await until(() => reports.length === 2);
      return { error: threw.message, opaques: reports.map(({ report }) => report.opaque) };
    },
    bare: { returned: { error: 'Local: Queue full', opaques: ['first', 'second'] } },
    spans: { send: 3 },
  },
  {
    title: 'a transaction that is aborted leaves nothing, and one that is committed its message',
    async run(place) {
      const producer = await openProducer(place, { 'transactional.id': place.name, dr_cb: true });
      await call(producer, 'initTransactions', 20_000);
      for (const end of ['abort', 'commit']) {
        await call(producer, 'beginTransaction');
        producer.produce(place.name, end === 'abort' ? 0 : 1, bytes(end));
        await call(producer, `${end}Transaction`, 20_000);
      }
    },
    bare: { arrived: valuesOf('commit') },
    spans: { send: 2 },
  },
  {
    title: "a subclass's override may add a header, and put its own opaque on the message",
    async run(place) {
      class Tagging extends Kafka.Producer {
        #count = 0;
        produce(topic, partition, value, key, timestamp, opaque, headers) {
          const all = [...(headers ?? []), { count: ++this.#count }];
          return super.produce(topic, partition, value, key, timestamp, { inner: opaque }, all);
        }
      }
      const producer = await openProducer(place, { dr_cb: true }, Tagging);
      const reports = reportsOf(producer);
      producer.produce(place.name, 0, ORDER, null, null, 'mine', [{ tag: 'x' }]);
      return (await until(() => reports[0])).report.opaque;
    },
    bare: { returned: { inner: 'mine' }, arrived: [{ headers: { tag: 'x', count: '1' } }] },
    spans: { send: 1 },
  },
  {
    title: "a subclass's default headers are sent",
    async run(place) {
      class Shop extends Kafka.Producer {
        produce(topic, partition, value, key, timestamp, opaque, headers = [{ from: 'shop' }]) {
          return super.produce(topic, partition, value, key, timestamp, opaque, headers);
        }
      }
      (await openProducer(place, {}, Shop)).produce(place.name, 0, ORDER);
    },
    bare: { arrived: [{ headers: { from: 'shop' } }] },
    spans: { send: 1 },
  },
  {
    title: 'a subclass may give produce parameters of its own',
    async run(place) {
      class Orders extends Kafka.Producer {
        produce(order) {
          return super.produce(place.name, 0, bytes(JSON.stringify(order)));
        }
      }
      const producer = await openProducer(place, { 'queue.buffering.max.messages': 1 }, Orders);
      return Promise.all([7, 8].map((id) => outcomeOf(() => producer.produce({ id }))));
    },
    bare: {
      returned: [{ gave: true }, { threw: { message: 'Local: Queue full' } }],
      arrived: valuesOf('{"id":7}'),
    },
    spans: { send: 2 },
  },
  {
    title: "a spy on a producer sees the caller's arguments, and can be restored",
    async run(place) {
      const producer = await openProducer(place);
      const spy = spyOn(producer, 'produce');
      producer.produce(place.name, 0, ORDER);
      const { calls } = producer.produce.mock;
      spy.mockRestore();
      producer.produce(place.name, 0, ORDER);
      return calls;
    },
    bare: { returned: [['NAME', 0, 'order']], arrived: valuesOf('order', 'order') },
    spans: { send: 2 },
  },
  {
    title: 'mocks with one method can be wrapped, and the real clients look as they did',
    async run(place) {
      const mock = wrapProducer({ produce: fn(() => 'queued') });
      const emitter = wrapConsumer(Object.assign(new EventEmitter(), { consume: fn() }));
      emitter.consume();
      const mocks = [
        Object.keys(mock),
        await outcomeOf(() => mock.produce()),
        mock.produce.mock.calls.length,
        emitter.emit('data', null),
        wrapConsumer({ consume: (done) => done(new Error('down')) }).consume(
          ({ message }) => message,
        ),
      ];

      const producer = await openHighLevel(place);
      await call(producer, 'produce', place.name, 0, ORDER, null, null);
      const consumer = wrapConsumer(new Kafka.KafkaConsumer(groupOf(place)));
      await outcomeOf(() => call(consumer, 'consume', 1));
      return {
        mocks,
        surfaces: [producer, producer.getClient(), consumer].map(surfaceOf),
        producer: signatures(producer, ['produce', 'emit']),
        consumer: signatures(consumer, ['consume', 'emit']),
      };
    },
    bare: { returned: { mocks: [['produce'], { gave: 'queued' }, 1, false, 'down'] } },
    spans: { send: 1 },
  },
];

const highLevelProducers = [
  {
    title: 'a HighLevelProducer calls back with the offset, with headers and without',
    async run(place) {
      const producer = await openHighLevel(place);
      const reports = reportsOf(producer);
      const headers = deepFreeze([{ tag: 'x' }]);
      const offsets = await Promise.all([
        call(producer, 'produce', place.name, 0, ORDER, null, 1e12),
        call(producer, 'produce', place.name, 0, ORDER, 'a', 1e12, headers),
      ]);
      return { offsets, reports };
    },
    bare: { returned: { offsets: [0, 1] }, arrived: [{ key: null }, { headers: { tag: 'x' } }] },
    spans: { send: 2 },
  },
  {
    title: 'serializers may return, promise, call back or fail',
    async run(place) {
      const producer = await openHighLevel(place);
      const encode = (order) => bytes(JSON.stringify(order));
      const serializers = [
        encode,
        async (order) => sleep(1, encode(order)),
        (order, done) => setTimeout(done, 1, null, encode(order)),
        () => Promise.reject(new Error('No schema')),
        (order) => order.missing.member,
      ];
      producer.setKeySerializer((key) => key.id);
      const outcomes = [];
      for (const [id, serializer] of serializers.entries()) {
        producer.setValueSerializer(serializer);
        const args = [place.name, 0, deepFreeze({ id }), { id: 'a' }, null];
        outcomes.push(await outcomeOf(() => call(producer, 'produce', ...args)));
      }
      return outcomes;
    },
    bare: {
      returned: [{ gave: 0 }, { gave: 1 }, { gave: 2 }, { rejected: {} }, { rejected: {} }],
      arrived: valuesOf('{"id":0}', '{"id":1}', '{"id":2}'),
    },
    spans: { send: 3 },
  },
  {
    title: 'a HighLevelProducer calls back with the error if it is not connected',
    async run(place) {
      const producer = wrapProducer(new Kafka.HighLevelProducer(configOf(place)));
      return outcomeOf(() => call(producer, 'produce', place.name, 0, ORDER, null, null));
    },
    bare: { returned: { rejected: { message: 'Producer not connected' } } },
    spans: { send: 1 },
  },
  {
    title: "the default headers of a HighLevelProducer's subclass are sent",
    async run(place) {
      class Shop extends Kafka.HighLevelProducer {
        produce(topic, partition, value, key, timestamp, opaque, headers) {
          headers ??= [{ from: 'shop' }];
          return super.produce(topic, partition, value, key, timestamp, opaque, headers);
        }
      }
      return call(await openProducer(place, {}, Shop), 'produce', place.name, 0, ORDER, null, null);
    },
    bare: { returned: 0, arrived: [{ headers: { from: 'shop' } }] },
    spans: { send: 1 },
  },
];

const consumers = [
  {
    title:
      'a flowing consumer gives each message to its listeners in order, and then to its callback',
    async run(place) {
      const consumer = await consumerOf(['a', 'b'], place);
      const seen = [];
      const noting = (name) =>
        function (...args) {
          seen.push(`${name} ${args.at(-1).value} ${args.length} ${this === consumer}`);
        };
      const [listener, removed] = [noting('on'), noting('removed')];
      consumer.on('data', listener).on('data', removed).prependOnceListener('data', noting('once'));
      consumer.off('data', removed).consume(noting('callback'));
      await until(() => seen.length === 5);
      return { seen, isListed: consumer.listeners('data')[0] === listener };
    },
    bare: {
      returned: {
        seen: [
          'once a 1 true',
          'on a 1 true',
          'callback a 2 false',
          'on b 1 true',
          'callback b 2 false',
        ],
        isListed: true,
      },
    },
    spans: { send: 2, process: 2 },
  },
  {
    title: 'what a listener or a callback throws or rejects with is uncaught, and the flow goes on',
    async run(place) {
      const consumer = await consumerOf(['listener', 'promise', 'callback', 'last'], place);
      const seen = [];
      const uncaught = [];
      process.on('uncaughtException', (error) => uncaught.push(error));
      consumer.on('data', ({ value }) => {
        if (String(value) === 'listener') throw new Error('listener');
        if (String(value) === 'promise') return Promise.reject(new Error('promise'));
      });
      consumer.consume((_, { value }) => {
        seen.push(String(value));
        if (String(value) === 'callback') throw new Error('callback');
      });
      await until(() => seen.includes('last') && uncaught.length === 3);
      return seen;
    },
    bare: {
      returned: ['promise', 'callback', 'last'],
      uncaught: [
        'uncaughtException: listener',
        'unhandledRejection: promise',
        'uncaughtException: callback',
      ],
    },
    spans: { send: 4, process: 4 },
    ownProcess: true,
  },
  {
    title: 'a counted consumer gives its callback the very messages that its listeners have had',
    async run(place) {
      const consumer = await consumerOf(['a', 'b', 'c'], place);
      const heard = [];
      const taken = [];
      consumer.on('data', (message) => heard.push(message));
      await until(async () => taken.push(...(await call(consumer, 'consume', 2))) === 3);
      return {
        areSame: taken.every((message, at) => message === heard[at]),
        rest: await call(consumer, 'consume', 2),
        wrong: await outcomeOf(() => consumer.consume(2, 'callback')),
      };
    },
    bare: { returned: { areSame: true, rest: [], wrong: { threw: { name: 'TypeError' } } } },
    spans: { send: 3, process: 3 },
  },
  {
    title: "a loop takes the messages of a subclass's consume, which has a default count",
    async run(place) {
      class Polling extends Kafka.KafkaConsumer {
        consume(count = 1, callback) {
          return super.consume(count, callback);
        }
      }
      const consumer = await consumerOf(['a', 'b'], place, Polling);
      const seen = [];
      while (seen.length < 2) {
        for await (const message of withMessages(await call(consumer, 'consume', undefined))) {
          seen.push(String(message.value));
          consumer.commitMessage(message);
        }
      }
      return seen;
    },
    bare: { returned: ['a', 'b'] },
    // Each batch has a span, and so has each message that the loop enters.
    spans: { send: 2, process: 4 },
  },
];

const streams = [
  {
    title: 'a write stream takes text and bytes, and calls back for each',
    async run(place) {
      const stream = await writeStreamOf(place, { topic: place.name });
      const written = [];
      for (const chunk of ['a', bytes('b'), new Uint8Array([99])]) {
        stream.write(chunk, (error) => written.push(error));
      }
      const wrong = [
        await outcomeOf(() => stream.write(7)),
        await outcomeOf(() => stream.write(null)),
      ];
      await once(stream.end('64', 'hex'), 'close');
      return { written, wrong, signatures: signatures(stream, ['write', 'end']) };
    },
    bare: { returned: { written: [null, null, null] }, arrived: valuesOf('a', 'b', 'c', 'd') },
    spans: { send: 4 },
  },
  {
    title: 'a pipeline of frozen messages waits for a full queue, and each report has its opaque',
    async run(place) {
      const config = { dr_cb: true, 'queue.buffering.max.messages': 2, 'linger.ms': 200 };
      const stream = await writeStreamOf(place, { objectMode: true }, config);
      const reports = reportsOf(stream.producer);
      const messageOf = (text) => ({
        topic: place.name,
        partition: 1,
        value: bytes(text),
        opaque: text,
        headers: [{ text }],
      });
      stream.cork();
      for (const text of ['a', 'b', 'c']) stream.write(deepFreeze(messageOf(text)));
      stream.uncork();
      await until(() => reports.length === 3);
      await pipeline(Readable.from([deepFreeze(messageOf('d'))]), stream);
      await until(() => reports.length === 4);
      return reports.map(({ report }) => report.opaque);
    },
    bare: { returned: ['a', 'b', 'c', 'd'], arrived: valuesOf('a', 'b', 'c', 'd') },
    spans: { send: 5 },
  },
  {
    title: 'a write stream fails at a message that the client refuses',
    async run(place) {
      const stream = await writeStreamOf(place, { objectMode: true });
      stream.write({ topic: place.name, value: 'text' });
      return (await once(stream, 'error'))[0];
    },
    bare: { returned: { message: 'Message must be a buffer or null' }, arrived: [] },
    spans: { send: 1 },
  },
  {
    title: 'a read stream waits for its listener, and can be paused',
    async run(place) {
      const stream = await readStreamOf(['a', 'b', 'c'], place, { fetchSize: 3 });
      await until(() => stream.readableLength > 0);
      const seen = [];
      stream.on('data', (message) => seen.push(message) === 1 && stream.pause());
      await until(() => seen.length > 0 && stream.readableLength > 0);
      const whilePaused = textsOf(seen);
      stream.resume();
      await until(() => seen.length === 3);
      return [whilePaused, textsOf(seen)];
    },
    bare: { returned: [['a'], ['a', 'b', 'c']] },
    spans: { send: 3, process: 3 },
  },
  {
    title: 'a loop over a read stream destroys it by a break',
    async run(place) {
      const stream = await readStreamOf(['a', 'b'], place);
      const seen = [];
      for await (const message of withMessages(stream)) if (seen.push(message) === 2) break;
      return { seen: textsOf(seen), destroyed: stream.destroyed };
    },
    bare: { returned: { seen: ['a', 'b'], destroyed: true } },
    spans: { send: 2, process: 2 },
  },
  {
    title: 'read streams of bytes and of batches can be piped',
    async run(place) {
      const seen = [];
      for (const [values, options] of [
        [['a'], { objectMode: false }],
        [[], { streamAsBatch: true }],
      ]) {
        const stream = await readStreamOf(values, place, options);
        const chunk = await new Promise((write) =>
          stream.pipe(new Writable({ objectMode: true, write })),
        );
        seen.push(Array.isArray(chunk) ? textsOf(chunk) : chunk);
        await call(stream, 'close');
      }
      return seen;
    },
    bare: { returned: ['a', ['a']] },
    spans: { send: 1 },
  },
];

module.exports = [...producers, ...highLevelProducers, ...consumers, ...streams];
