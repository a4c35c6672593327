// Makes and reads topics of two partitions, for the programs of every Kafka client.
import { Kafka, logLevel } from 'kafkajs';
import { brokerAddress, eventually, uniqueName } from './clients.js';
import { partHeaders } from './headers.js';
import type { Broker } from './types.js';

function toArrival(partition, { key, value, headers: table }) {
  const texts = Object.entries(table).map(([name, bytes]) => [name, String(bytes)]);
  const { headers, trace } = partHeaders(Object.fromEntries(texts));
  const message = { partition, key: key && String(key), value: value && String(value), headers };
  return { message, trace };
}

export async function connectKafka(): Promise<Broker> {
  const brokers = brokerAddress('KAFKA_BROKERS').split(',');
  const kafka = new Kafka({ brokers, logLevel: logLevel.NOTHING });
  const admin = kafka.admin();
  const consumer = kafka.consumer({ groupId: uniqueName(), maxWaitTimeInMs: 50 });
  await admin.connect();

  return {
    async prepare(names) {
      const topics = names.map((topic) => ({ topic, numPartitions: 2 }));
      await admin.createTopics({ topics, waitForLeaders: false });
      // For a moment the broker may deny a new topic.
      for (const name of names)
        await eventually(() => admin.fetchTopicOffsets(name).catch(() => 0));
      return names.map((name) => ({ name, brokers }));
    },
    async read(places) {
      const topics = places.map(({ name }) => name);
      const offsets = await Promise.all(topics.map((topic) => admin.fetchTopicOffsets(topic)));
      let unread = offsets.flat().reduce((sum, { high }) => sum + Number(high), 0);
      const arrivals = new Map(topics.map((topic) => [topic, []]));
      const read = new Map();
      const keyOf = ({ topic, partition }) => `${topic}/${partition}`;
      // The markers of transactions have offsets too, and only this event counts them.
      consumer.on(consumer.events.END_BATCH_PROCESS, ({ payload }) => {
        unread -= Number(payload.lastOffset) + 1 - (read.get(keyOf(payload)) ?? 0);
        read.set(keyOf(payload), Number(payload.lastOffset) + 1);
      });

      await consumer.subscribe({ topics, fromBeginning: true });
      await consumer.run({
        autoCommit: false,
        async eachMessage({ topic, partition, message }) {
          arrivals.get(topic).push(toArrival(partition, message));
        },
      });
      await eventually(() => unread === 0);
      const byPartition = (a, b) => a.message.partition - b.message.partition;
      return topics.map((topic) => arrivals.get(topic).sort(byPartition));
    },
    async close(places) {
      await consumer.disconnect();
      await admin.deleteTopics({ topics: places.map(({ name }) => name) });
      await admin.disconnect();
    },
  };
}
