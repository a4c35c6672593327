// Reads values as bytes, which have no headers.
const { once } = require('node:events');
const Kafka = require('node-rdkafka');
const routesOf = require('./native.cjs');
const run = require('./shop.cjs');

const createReadStream = (config, topicConfig, options) =>
  Kafka.createReadStream(config, topicConfig, { ...options, objectMode: false });
const { sender, receive } = routesOf({ ...Kafka, createReadStream }).streams;

run({
  bytes: {
    sender,
    async receive(place) {
      receive(place);
      await once(process, 'warning', { signal: AbortSignal.timeout(20_000) });
    },
  },
});
