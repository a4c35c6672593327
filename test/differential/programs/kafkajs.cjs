// Kafka, through kafkajs. Each topic has two partitions.
const { spyOn } = require('jest-mock');
const { CompressionTypes, Kafka, logLevel } = require('kafkajs');
const { byHand, whenTraced } = require('../harness/library.cjs');
const { deepFreeze, outcomeOf, signatures, surfaceOf, until } = require('../harness/tools.cjs');

const { wrapConsumer, wrapKafka, wrapProducer } = byHand('kafkajs');
const { withMessage } = whenTraced('kafkajs');

const order = deepFreeze({ partition: 0, value: 'order' });
const configOf = ({ brokers }) => ({ brokers, logLevel: logLevel.NOTHING });
const groupOf = ({ name }) => ({ groupId: name, maxWaitTimeInMs: 100 });
const newKafka = (place) => new Kafka(configOf(place));

async function connected(client, { defer }) {
  defer(() => client.disconnect());
  await client.connect();
  return client;
}

const openProducer = (place, config) =>
  connected(wrapKafka(newKafka(place)).producer(config), place);

/** A consumer of a topic that holds these messages. */
async function consumerOf(messages, place, config) {
  const producer = await openProducer(place);
  await producer.send({ topic: place.name, messages });
  const consumer = wrapKafka(newKafka(place)).consumer({ ...groupOf(place), ...config });
  await connected(consumer, place);
  await consumer.subscribe({ topic: place.name, fromBeginning: true });
  return consumer;
}

module.exports = [
  {
    title: 'a frozen record with a tombstone arrives whole',
    async run(place) {
      const producer = await openProducer(place);
      const messages = [{ partition: 1, key: 'a', value: null, headers: { tag: ['x', 'y'] } }];
      const compression = CompressionTypes.GZIP;
      return producer.send(deepFreeze({ topic: place.name, compression, messages }));
    },
    bare: {
      returned: [{ partition: 1, baseOffset: '0' }],
      arrived: [{ key: 'a', value: null, headers: { tag: 'x,y' } }],
    },
    spans: { send: 1 },
  },
  {
    title: 'a partitioner may call a method of the message that reads a private field',
    async run(place) {
      class Order {
        #customer = 7;
        value = 'order';
        shard() {
          return this.#customer % 2;
        }
      }
      const byShard = ({ message }) => message.shard();
      const producer = await openProducer(place, { createPartitioner: () => byShard });
      await producer.send({ topic: place.name, messages: [new Order()] });
    },
    bare: { arrived: [{ partition: 1, value: 'order' }] },
    spans: { send: 1 },
  },
  {
    title: "a partitioner gets the caller's very message, with no trace headers",
    async run(place) {
      const mine = { value: 'order' };
      const byIdentity = ({ message }) => (message === mine && !message.headers ? 1 : 0);
      const producer = await openProducer(place, { createPartitioner: () => byIdentity });
      await producer.send({ topic: place.name, messages: [mine] });
    },
    bare: { arrived: [{ partition: 1, value: 'order' }] },
    spans: { send: 1 },
  },
  {
    title: 'a partitioner may route by the class of the message',
    async run(place) {
      class Refund {
        value = 'refund';
      }
      const byClass = ({ message }) => (message instanceof Refund ? 1 : 0);
      const producer = await openProducer(place, { createPartitioner: () => byClass });
      await producer.send({ topic: place.name, messages: [new Refund()] });
    },
    bare: { arrived: [{ partition: 1, value: 'refund' }] },
    spans: { send: 1 },
  },
  {
    title: "a message's getter stays as invisible as the client finds it",
    async run(place) {
      class Order {
        #id = 7;
        partition = 0;
        value = 'order';
        get key() {
          return `order ${this.#id}`;
        }
      }
      await (await openProducer(place)).send({ topic: place.name, messages: [new Order()] });
    },
    bare: { arrived: [{ key: null, value: 'order' }] },
    spans: { send: 1 },
  },
  {
    title: 'a record may be an instance with getters over private fields',
    async run(place) {
      class Outbox {
        #messages = [order];
        get topic() {
          return place.name;
        }
        get messages() {
          return this.#messages;
        }
      }
      await (await openProducer(place)).send(new Outbox());
    },
    bare: { arrived: [{ value: 'order' }] },
    spans: { send: 1 },
  },
  {
    title: 'a record without a topic, or without a list, is rejected by the client',
    async run(place) {
      const producer = await openProducer(place);
      return [
        await outcomeOf(() => producer.send({ messages: [order] })),
        await outcomeOf(() => producer.send({ topic: place.name, messages: order })),
      ];
    },
    bare: { returned: [{ rejected: { message: 'Invalid topic' } }, { rejected: {} }], arrived: [] },
    spans: { send: 1 },
  },
  {
    title: 'a producer that is not connected rejects',
    async run(place) {
      const producer = wrapProducer(newKafka(place).producer());
      await producer.send({ topic: place.name, messages: [order] });
    },
    bare: { threw: { message: 'The producer is disconnected' }, arrived: [] },
    spans: { send: 1 },
  },
  {
    title: 'send and sendBatch work when they are taken off the producer',
    async run(place) {
      const { send, sendBatch } = await openProducer(place);
      await send({ topic: place.name, messages: [order] });
      await sendBatch({ topicMessages: [{ topic: place.name, messages: [order] }] });
    },
    bare: { arrived: [{ value: 'order' }, { value: 'order' }] },
    spans: { send: 2 },
  },
  {
    title: 'only the committed one of two transactions arrives',
    async run(place) {
      const config = { transactionalId: place.name, idempotent: true, maxInFlightRequests: 1 };
      const retry = { initialRetryTime: 50, retries: Number.MAX_SAFE_INTEGER };
      const producer = await openProducer(place, { ...config, retry });
      for (const end of ['abort', 'commit']) {
        const transaction = await producer.transaction();
        await transaction.send({ topic: place.name, messages: [{ partition: 0, value: end }] });
        await transaction[end]();
      }
    },
    bare: { arrived: [{ value: 'commit' }] },
    spans: { send: 2 },
  },
  {
    title: 'the clients keep their keys, and their methods their names and lengths',
    async run(place) {
      const kafka = wrapKafka(newKafka(place));
      const producer = await connected(kafka.producer(), place);
      const consumer = kafka.consumer(groupOf(place));
      await producer.send({ topic: place.name, messages: [order] });
      return {
        surfaces: [kafka, producer, consumer].map(surfaceOf),
        class: [Kafka.name, Kafka.length, kafka.constructor === Kafka],
        ...signatures(kafka, ['producer', 'consumer']),
        ...signatures(producer, ['send', 'sendBatch', 'transaction']),
        ...signatures(consumer, ['run']),
      };
    },
    bare: { returned: { send: 'send/1', class: ['Client', 1, true] } },
    spans: { send: 1 },
  },
  {
    title: "a spy on a producer sees the caller's record",
    async run(place) {
      const producer = await openProducer(place);
      const spy = spyOn(producer, 'send');
      const record = { topic: place.name, messages: [order] };
      await producer.send(record);
      return spy.mock.calls.map(([given]) => given === record);
    },
    bare: { returned: [true], arrived: [{ value: 'order' }] },
    spans: { send: 1 },
  },
  {
    title: "a spy on Kafka's prototype sees a client that was made before it",
    alone: true,
    async run(place) {
      const kafka = wrapKafka(newKafka(place));
      const spy = spyOn(Kafka.prototype, 'producer');
      place.defer(() => spy.mockRestore());
      const producer = await connected(kafka.producer({ allowAutoTopicCreation: false }), place);
      await producer.send({ topic: place.name, messages: [order] });
      return spy.mock.calls;
    },
    bare: { returned: [[{ allowAutoTopicCreation: false }]] },
    spans: { send: 1 },
  },
  {
    title: "a subclass of Kafka keeps its producer's default partitioner",
    async run(place) {
      class ShopKafka extends Kafka {
        #made = 0;
        producer(config = { createPartitioner: () => () => 1 }) {
          this.#made++;
          return super.producer(config);
        }
        get made() {
          return this.#made;
        }
      }
      const kafka = wrapKafka(new ShopKafka(configOf(place)));
      const producer = await connected(kafka.producer(), place);
      await producer.send({ topic: place.name, messages: [{ value: 'order' }] });
      return kafka.made;
    },
    bare: { returned: 1, arrived: [{ partition: 1 }] },
    spans: { send: 1 },
  },
  {
    title: 'run takes an instance whose eachMessage is a method',
    async run(place) {
      const seen = [];
      class Handler {
        async eachMessage({ message }) {
          seen.push(message.value);
        }
      }
      const consumer = await consumerOf([order], place);
      await consumer.run(new Handler());
      return until(() => seen.length && seen);
    },
    bare: { returned: ['order'] },
    spans: { send: 1, process: 1 },
  },
  {
    title: 'run takes an instance with a getter that turns committing off',
    async run(place) {
      const seen = [];
      class Replay {
        #commits = false;
        get autoCommit() {
          return this.#commits;
        }
        eachMessage = async ({ message }) => void seen.push(message.value);
      }
      const consumer = await consumerOf([order], place);
      await consumer.run(Object.freeze(new Replay()));
      await until(() => seen.length);
      await consumer.stop();
      const admin = await connected(newKafka(place).admin(), place);
      const [{ partitions }] = await admin.fetchOffsets({
        groupId: place.name,
        topics: [place.name],
      });
      return partitions.map(({ offset }) => offset);
    },
    bare: { returned: ['-1', '-1'] },
    spans: { send: 1, process: 1 },
  },
  {
    title: 'run takes an instance whose eachBatch is a method',
    async run(place) {
      const seen = [];
      class Handler {
        async eachBatch({ batch }) {
          for (const message of batch.messages) {
            seen.push(
              withMessage(message, () => ({ value: message.value, ...surfaceOf(message) })),
            );
          }
        }
      }
      const consumer = await consumerOf([order], place);
      await consumer.run(new Handler());
      return until(() => seen.length && seen);
    },
    bare: { returned: [{ value: 'order' }] },
    spans: { send: 1, process: 2 },
  },
  {
    title: "a handler's error is retried, and a RangeError crashes the consumer as its cause",
    async run(place) {
      const retry = { restartOnFailure: async () => false };
      const consumer = await consumerOf([order], place, { retry });
      const crashed = new Promise((resolve) => consumer.on(consumer.events.CRASH, resolve));
      const failure = new RangeError('out of stock');
      let calls = 0;
      await consumer.run({
        eachMessage() {
          calls++;
          throw calls === 1 ? new Error('busy') : failure;
        },
      });
      const { error, restart } = (await crashed).payload;
      return { calls, restart, error, isCause: error.cause === failure };
    },
    bare: { returned: { calls: 2, restart: false, isCause: true } },
    spans: { send: 1, process: 2 },
  },
  {
    title: 'one facade may be wrapped as a producer and then as a consumer',
    async run(place) {
      const kafka = newKafka(place);
      class Bus {
        #producer = kafka.producer();
        #consumer = kafka.consumer(groupOf(place));
        async open() {
          await connected(this.#producer, place);
          await connected(this.#consumer, place);
          await this.#consumer.subscribe({ topic: place.name, fromBeginning: true });
        }
        send(record) {
          return this.#producer.send(record);
        }
        run(config) {
          return this.#consumer.run(config);
        }
      }
      const bus = wrapConsumer(wrapProducer(new Bus()));
      const seen = [];
      await bus.open();
      await bus.send({ topic: place.name, messages: [order] });
      await bus.run({ eachMessage: async ({ message }) => void seen.push(message.value) });
      return until(() => seen.length && seen);
    },
    bare: { returned: ['order'] },
    spans: { send: 1, process: 1 },
  },
  {
    title: 'a failed send that nobody awaits ends the process',
    ownProcess: true,
    async run(place) {
      wrapProducer(newKafka(place).producer()).send({ topic: place.name, messages: [order] });
    },
    bare: {
      uncaught: ['unhandledRejection: The producer is disconnected'],
      exit: { code: 1, byItself: true },
    },
    spans: { send: 1 },
  },
];
