import { afterAll, beforeAll } from '@jest/globals';
import { createTopic, eventually, kafkaClient, uniqueName } from '../../support/clients.js';
import { separate } from './ladder.js';

/**
 * A topic for the enclosing `describe`, with a bare producer and a bare consumer. A call that one
 * partition refuses is still written to the others, so the consumer can be told to read `only` one.
 */
export function useTopic({ cap, partitions = 1, only } = {}) {
  const kafka = kafkaClient();
  const producer = kafka.producer();
  const consumer = kafka.consumer({ groupId: uniqueName('caps'), maxWaitTimeInMs: 100 });
  const received = [];

  const log = {
    topic: '',
    /** A wrapper changes the object that it is given, so each send gets its own. */
    producer: () => ({ ...producer }),
    /** Gives the `count` records that `send` wrote. */
    async exchange(count, send) {
      await send();
      await eventually(() => received.length >= count);
      return received.splice(0);
    },
  };

  beforeAll(async () => {
    const configEntries = cap ? [{ name: 'max.message.bytes', value: String(cap) }] : [];
    log.topic = await createTopic(kafka, { numPartitions: partitions, configEntries });
    await Promise.all([producer.connect(), consumer.connect()]);
    await consumer.subscribe({ topic: log.topic, fromBeginning: true });
    await consumer.run({
      autoCommit: false,
      async eachBatch({ batch: { partition, messages } }) {
        if (partition !== (only ?? partition)) return;
        for (const { key, value, headers } of messages) {
          const { trace, own } = separate(headers);
          received.push({ trace, own: { key, body: value, headers: own } });
        }
      },
    });
  });

  afterAll(async () => {
    await Promise.all([producer.disconnect(), consumer.disconnect()]);
    const admin = kafka.admin();
    await admin.connect();
    await admin.deleteTopics({ topics: [log.topic] }).finally(() => admin.disconnect());
  });

  return log;
}
