// A topic that bare kafkajs keeps reading, for tests that send a great many messages.
import { afterAll, beforeAll } from '@jest/globals';
import { headersFrom, openTopic } from '../contract/drivers/kafka-topic.js';
import { startConsumer } from '../contract/drivers/kafkajs.js';
import { closing } from '../contract/rig.js';
import { kafkaClient } from '../support/clients.js';

/** For the enclosing `describe`. `cap` is the topic's own, in place of the broker's. */
export function useLog(cap?: number) {
  const defer = closing(afterAll);
  let topic;

  const log = {
    name: '',
    defer,
    /** The records from `offset` on, with their headers as text. */
    async read(offset, count = 1) {
      const records = await topic.readerFrom(Number(offset))(count);
      return records.map(({ key, value, headers }) => ({
        key,
        value,
        headers: headersFrom(Object.entries(headers)),
      }));
    },
  };

  beforeAll(async () => {
    const configEntries = cap ? [{ name: 'max.message.bytes', value: String(cap) }] : [];
    topic = await openTopic(defer, { configEntries });
    log.name = topic.name;
    const eachBatch = async ({ batch }) => batch.messages.forEach(topic.add);
    await startConsumer(kafkaClient(), defer, log.name, { eachBatch, autoCommit: false });
  });

  return log;
}
