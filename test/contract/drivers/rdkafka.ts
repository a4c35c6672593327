import { promisify } from 'node:util';
import * as adapter from 'trace-carrier/rdkafka';
import { brokerAddress, uniqueName } from '../../support/clients.js';
import type { Driver } from '../driver.js';
import { headersFrom, openTopic } from './kafka-topic.js';

export const call = (client, method, ...args) => promisify(client[method]).apply(client, args);

const clientConfig = () => ({
  'metadata.broker.list': brokerAddress('KAFKA_BROKERS'),
  'socket.nagle.disable': true,
  // The client waits half of this between two connections, also at its start.
  'reconnect.backoff.ms': 10,
});
export const producerConfig = (own = {}) => ({ ...clientConfig(), 'linger.ms': 0, ...own });
export const consumerConfig = () => ({
  ...clientConfig(),
  'group.id': uniqueName(),
  'enable.auto.commit': false,
  'fetch.wait.max.ms': 100,
});

/** A client that has not asked for its topic can wait a second to find the leader. */
export async function connected(client, topic) {
  await call(client, 'connect', { topic });
  return client;
}

/** Has a connected consumer give the messages from `offset` on. It joins no group, which is slow. */
export function startFlowing(consumer, topic, offset, ...callback) {
  consumer.setDefaultConsumeTimeout(50);
  consumer.setDefaultConsumeLoopTimeoutDelay(1);
  consumer.assign([{ topic, partition: 0, offset }]);
  consumer.consume(...callback);
}

const listOf = (headers) =>
  Object.entries(headers).flatMap(([name, value]) =>
    [value].flat().map((each) => ({ [name]: each })),
  );

/** `library` is node-rdkafka, or Confluent's client, which has the same native API. */
export const rdkafkaDriver = (library): Driver => ({
  system: 'kafka',
  adapter,
  wrapProducer: adapter.wrapProducer,
  lacksWrapHandler: true,
  lacksGetterAndSetter: true,
  outgoing: (body, headers) => ({
    value: Buffer.from(body),
    ...(headers && { headers: listOf(headers) }),
  }),
  refused: () => ({ value: 'a value has to be a Buffer' }),
  read: ({ value, headers = [] }) => ({
    body: value?.toString(),
    headers: headersFrom(headers.flatMap(Object.entries)),
  }),
  messageIn: ([message]) => message,
  carrierOf: (message) => message.headers,

  async connect(deferToEnd) {
    const topic = await openTopic(deferToEnd);
    const { name } = topic;

    async function newConsumer(defer, wrappings = []) {
      const consumer = new library.KafkaConsumer(consumerConfig());
      for (const options of wrappings) adapter.wrapConsumer(consumer, options);
      await connected(consumer, name);
      defer(() => {
        consumer.removeAllListeners('data').unassign();
        topic.awaitAtEnd(call(consumer, 'disconnect'));
      });
      return consumer;
    }

    startFlowing((await newConsumer(deferToEnd)).on('data', topic.add), name, 0);

    return async (defer) => {
      const start = await topic.end();
      return {
        name,
        start,
        consumer: (...wrappings) => newConsumer(defer, wrappings),
        async producer(config, Producer = library.Producer) {
          const producer = await connected(new Producer(producerConfig(config)), name);
          defer(async () => {
            if (!producer.isConnected()) return;
            await call(producer, 'flush', 10_000);
            topic.awaitAtEnd(call(producer, 'disconnect'));
          });
          return producer;
        },
        send: (producer, { value, key, opaque, headers }) =>
          producer.produce(name, null, value, key, null, opaque, headers),
        async consume(listener, wrappings) {
          const consumer = await newConsumer(defer, wrappings);
          startFlowing(consumer.on('data', listener), name, start);
          return consumer;
        },
        take: topic.readerFrom(start),
      };
    };
  },
});
