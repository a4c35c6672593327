// The routes of node-rdkafka, and of Confluent's native API.
const { once } = require('node:events');
const { promisify } = require('node:util');

const FROM_START = { 'auto.offset.reset': 'earliest' };
const configOf = ({ brokers }) => ({ 'metadata.broker.list': brokers.join(), log_level: 0 });
const groupOf = (place) => ({
  ...configOf(place),
  'group.id': place.topic,
  'fetch.wait.max.ms': 50,
});
const asGiven = (client) => client;

async function connected(client, { topic }) {
  await promisify(client.connect).call(client, { topic });
  return client;
}

/** `wrappers` are those that the application also calls by hand. */
module.exports = function routesOf(Kafka, { wrapProducer = asGiven, wrapConsumer = asGiven } = {}) {
  function reporting(place) {
    const open = place.lazily(() => {
      const producer = wrapProducer(new Kafka.Producer({ ...configOf(place), dr_cb: true }));
      producer.on('delivery-report', (_, { opaque }) => opaque()).setPollInterval(10);
      return connected(producer, place);
    });
    return async (request) => {
      const producer = await open();
      await new Promise((resolve) => {
        const opaque = () => resolve(place.sent(request));
        producer.produce(place.topic, null, Buffer.from(request), null, null, opaque);
      });
    };
  }

  function highLevel(place) {
    const open = place.lazily(() => {
      const producer = wrapProducer(new Kafka.HighLevelProducer(configOf(place)));
      producer.setValueSerializer(async (request) => Buffer.from(request));
      return connected(producer, place);
    });
    return async (request) => {
      const producer = await open();
      await new Promise((resolve) => {
        producer.produce(place.topic, null, request, null, null, () =>
          resolve(place.sent(request)),
        );
      });
    };
  }

  const writing = (factories) => (place) => {
    const open = place.lazily(async () => {
      const options = { topic: place.topic, connectOptions: { topic: place.topic } };
      const stream = wrapProducer(factories.createWriteStream(configOf(place), {}, options));
      await once(stream.producer, 'ready');
      return stream;
    });
    return async (request) => {
      const stream = await open();
      const chunk = Buffer.from(request);
      await new Promise((resolve) => {
        const done = () => resolve(place.sent(request));
        // This one goes past the stream, while the chunks of other requests wait in it.
        if (request === 'throws') done(stream.producer.produce(place.topic, null, chunk));
        else stream.write(chunk, done);
      });
    };
  };

  async function consumerOf(place) {
    const consumer = wrapConsumer(new Kafka.KafkaConsumer(groupOf(place), FROM_START));
    consumer.setDefaultConsumeLoopTimeoutDelay(10);
    return (await connected(consumer, place)).subscribe([place.topic]);
  }

  const reading = (factories) => (place) => {
    const options = { topics: place.topic, waitInterval: 0 };
    const stream = wrapConsumer(factories.createReadStream(groupOf(place), FROM_START, options));
    stream.on('data', async (chunk) => place.handle(Buffer.isBuffer(chunk) ? chunk : chunk.value));
  };

  return {
    'delivery reports and listeners': {
      sender: reporting,
      async receive(place) {
        const consumer = await consumerOf(place);
        consumer.on('data', () => {}).on('data', ({ value }) => place.handle(value));
        consumer.consume();
      },
    },
    'HighLevelProducer and a callback': {
      sender: highLevel,
      async receive(place) {
        const consumer = await consumerOf(place);
        consumer.on('data', () => {}).consume((_, { value }) => place.handle(value));
      },
    },
    streams: { sender: writing(Kafka), receive: reading(Kafka) },
    'streams from static methods': {
      sender: writing(Kafka.Producer),
      receive: reading(Kafka.KafkaConsumer),
    },
  };
};
