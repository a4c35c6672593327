import * as adapter from 'trace-carrier/platformatic';
import { brokerAddress, uniqueName } from '../../support/clients.js';
import type { Driver } from '../driver.js';
import { headersFrom, openTopic } from './kafka-topic.js';

export const clientConfig = (own = {}) => ({
  clientId: 'test',
  bootstrapBrokers: brokerAddress('KAFKA_BROKERS').split(','),
  ...own,
});
export const consumerConfig = (own = {}) =>
  clientConfig({ groupId: uniqueName(), maxWaitTime: 100, autocommit: false, ...own });

/** The options of `consume` for a stream that begins at `offset`. */
export const startingAt = (topic, offset) => ({
  topics: [topic],
  mode: 'manual',
  offsets: [{ topic, partition: 0, offset: BigInt(offset) }],
});

/** `library` is a version of @platformatic/kafka. Producers take text, and consumers give Buffers. */
export function platformaticDriver(library): Driver {
  /** A message names its topic, which is that of the latest place. */
  let latest;

  return {
    system: 'kafka',
    adapter,
    wrapProducer: adapter.wrapProducer,
    lacksWrapHandler: true,
    lacksGetterAndSetter: true,
    outgoing: (value, headers) => ({ topic: latest, value, ...(headers && { headers }) }),
    refused: () => ({ topic: latest, value: { isText: false } }),
    read: ({ value, headers }) => ({ body: value?.toString(), headers: headersFrom(headers) }),
    messageIn: ([message]) => message,
    carrierOf: (message) => message.headers,

    async connect(deferToEnd) {
      const topic = await openTopic(deferToEnd);
      const { name } = topic;

      async function newStream(defer, offset, wrappings = []) {
        const consumer = new library.Consumer(consumerConfig());
        for (const options of wrappings) adapter.wrapConsumer(consumer, options);
        const stream = await consumer.consume(startingAt(name, offset));
        defer(() => {
          stream.removeAllListeners('data');
          topic.awaitAtEnd(consumer.close(true));
        });
        return stream;
      }

      (await newStream(deferToEnd, 0)).on('data', topic.add);

      return async (defer) => {
        const start = await topic.end();
        latest = name;
        // A message can arrive before its send has its answer, and closing would then fail that send.
        const sends = [];
        function sendBatch(producer, messages) {
          sends.push(producer.send({ messages }));
          return sends.at(-1);
        }

        return {
          name,
          start,
          end: topic.end,
          stream: (...wrappings) => newStream(defer, start, wrappings),
          async producer(config) {
            const serializers = {
              ...library.stringSerializers,
              value: (text) => Buffer.from(text),
            };
            const producer = new library.Producer(clientConfig({ serializers, ...config }));
            defer(() => Promise.allSettled(sends).then(() => producer.close(true)));
            return producer;
          },
          send: (producer, message) => sendBatch(producer, [message]),
          sendBatch,
          consume: async (listener, wrappings) =>
            (await newStream(defer, start, wrappings)).on('data', listener),
          take: topic.readerFrom(start),
        };
      };
    },
  };
}
