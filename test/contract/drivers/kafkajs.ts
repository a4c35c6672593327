import * as adapter from 'trace-carrier/kafkajs';
import { createTopic, eventually, kafkaClient, uniqueName } from '../../support/clients.js';
import { type Defer, type Driver, mapValues } from '../driver.js';

const textOf = (value) => (Array.isArray(value) ? value.map(String) : String(value));

/** A consumer that has begun to fetch, and so gets all that is sent from now on. */
export async function startConsumer(kafka, defer: Defer, topic, config, wrappings = [], own = {}) {
  const consumer = kafka.consumer({ groupId: uniqueName(), maxWaitTimeInMs: 25, ...own });
  for (const options of wrappings) adapter.wrapConsumer(consumer, options);
  let hasFetched = false;
  consumer.on(consumer.events.FETCH, () => (hasFetched = true));
  await consumer.connect();
  defer(() => consumer.disconnect());
  await consumer.subscribe({ topic });
  await consumer.run(config);
  await eventually(() => hasFetched);
  return consumer;
}

/** Topics and groups are slow to make, so the tests of a file share a topic and its bare reader. */
export const kafkajsDriver = (numPartitions = 1): Driver => ({
  system: 'kafka',
  adapter,
  wrapProducer: adapter.wrapProducer,
  outgoing: (value, headers) => ({ value, ...(headers && { headers }) }),
  refused: () => ({ key: 'a message needs a value' }),
  read: ({ value, headers }) => ({ body: value?.toString(), headers: mapValues(headers, textOf) }),
  messageIn: ([{ message }]) => message,
  carrierOf: (message) => message.headers,

  async connect(deferToEnd) {
    const kafka = kafkaClient();
    const name = await createTopic(kafka, { numPartitions });
    const admin = kafka.admin();
    await admin.connect();
    deferToEnd(() => admin.disconnect());
    deferToEnd(() => admin.deleteTopics({ topics: [name] }));

    const log = [];
    const eachMessage = async (payload) => void log.push(payload);
    await startConsumer(kafka, deferToEnd, name, { eachMessage }, [], { maxWaitTimeInMs: 500 });

    return async (defer) => {
      const ends = await admin.fetchTopicOffsets(name);
      const isNew = ({ partition, message }) =>
        Number(message.offset) >= Number(ends.find((end) => end.partition === partition).high);
      let taken = 0;

      return {
        name,
        kafka,
        async producer(config) {
          const producer = kafka.producer(config);
          await producer.connect();
          defer(() => producer.disconnect());
          return producer;
        },
        send: (producer, message) => producer.send({ topic: name, messages: [message] }),
        sendBatch: (producer, messages) => producer.send({ topic: name, messages }),
        consume(handler, wrappings) {
          const config = { eachMessage: handler, partitionsConsumedConcurrently: numPartitions };
          return startConsumer(kafka, defer, name, config, wrappings);
        },
        async take(count) {
          await eventually(() => log.filter(isNew).length >= taken + count);
          const next = log.filter(isNew).slice(taken, (taken += count));
          return next.map(({ message }) => message);
        },
      };
    };
  },
});
