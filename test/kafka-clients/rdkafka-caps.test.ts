import confluent from '@confluentinc/kafka-javascript';
import { describe, test } from '@jest/globals';
import rdkafka from 'node-rdkafka';
import { wrapKafka } from 'trace-carrier/kafkajs';
import { wrapProducer } from 'trace-carrier/rdkafka';
import { call, connected, producerConfig } from '../contract/drivers/rdkafka.js';
import { useLog } from './log.js';
import { walk } from './walk.js';

const RAISED = 1_100_000;

const native = (library) => ({
  async open(log, config, options?) {
    const producer = new library.Producer(producerConfig({ ...config, dr_cb: true }));
    producer.on('delivery-report', (error, { opaque, offset }) => opaque(error, offset));
    await connected(options ? wrapProducer(producer, options) : producer, log.name);
    producer.setPollInterval(1);
    log.defer(() => call(producer, 'disconnect'));
    return producer;
  },
  send: (producer, topic, value) =>
    new Promise((resolve, reject) => {
      const report = (error, offset) => (error ? reject(error) : resolve(offset));
      producer.produce(topic, 0, value, 'key', null, report, [{ own: 'yes' }]);
    }),
});

const kafkaJsApi = {
  async open(log, config, options?) {
    const kafka = new confluent.KafkaJS.Kafka({ log_level: 0 });
    const producer = (options ? wrapKafka(kafka, options) : kafka).producer(producerConfig(config));
    await producer.connect();
    log.defer(() => producer.disconnect());
    return producer;
  },
  async send(producer, topic, value) {
    const messages = [{ key: 'key', value, headers: { own: 'yes' } }];
    return (await producer.send({ topic, messages }))[0].baseOffset;
  },
};

const CLIENTS = {
  'node-rdkafka': native(rdkafka),
  'Confluent’s native API': native(confluent),
  'Confluent’s KafkaJS API': kafkaJsApi,
};

function walker(log) {
  return (name, setting, cap) => {
    const { open, send } = CLIENTS[name];
    const config = setting ? { 'message.max.bytes': setting } : {};
    return walk({
      cap,
      producers: (options) => Promise.all([open(log, config), open(log, config, options)]),
      deliver: async (producer, size) =>
        log.read(await send(producer, log.name, Buffer.alloc(size))),
    });
  };
}

describe('a wrapped producer sends whatever the bare one can, under the broker’s cap', () => {
  const walkWith = walker(useLog());

  test.each([
    ['node-rdkafka', undefined, 1_000_000],
    ['node-rdkafka', 2000, 2000],
    ['node-rdkafka', RAISED, 1_048_588],
    ['Confluent’s native API', 20_000, 20_000],
    ['Confluent’s KafkaJS API', undefined, 1_000_000],
    ['Confluent’s KafkaJS API', 20_000, 20_000],
  ])('%s, with message.max.bytes %s', walkWith);
});

describe('a wrapped producer sends whatever the bare one can, to a topic with a higher cap', () => {
  const walkWith = walker(useLog(2_000_000));

  test.each([
    ['node-rdkafka', RAISED, RAISED],
    ['Confluent’s KafkaJS API', RAISED, RAISED],
  ])('%s, with message.max.bytes %s', walkWith);
});
