// The options of each transport, which serve a server and its clients alike.
import { load, micro, uniqueName, until } from './harness.mjs';

const { Transport } = micro;
const kafkaClient = {
  brokers: process.env.KAFKA_BROKERS.split(','),
  logLevel: 0,
  retry: { initialRetryTime: 50, retries: 10 },
};

const rabbitMq = (id, more) => ({
  transport: Transport.RMQ,
  options: {
    urls: [process.env.AMQP_URL],
    queue: id,
    queueOptions: { arguments: { 'x-expires': 120_000 } },
    ...more,
  },
});

export const TRANSPORTS = {
  Kafka: (id) => ({
    transport: Transport.KAFKA,
    options: {
      client: kafkaClient,
      consumer: { groupId: id, maxWaitTimeInMs: 200 },
      subscribe: { fromBeginning: true },
    },
  }),
  RabbitMQ: (id) => rabbitMq(id),
  'RabbitMQ with wildcards': (id) => rabbitMq(id, { wildcards: true }),
  NATS: () => ({ transport: Transport.NATS, options: { servers: [process.env.NATS_URL] } }),
  MQTT: () => ({
    transport: Transport.MQTT,
    options: { url: process.env.MQTT_URL, protocolVersion: 5 },
  }),
};

export const withOptions = ({ transport, options }, more) => ({
  transport,
  options: { ...options, ...more },
});

/** Gives the options, the name that everything starts with, and a pattern for each word. */
export async function prepare(transport, requests, events = []) {
  const id = uniqueName();
  const patternOf = (word) => `${id}.${word}`;
  if (transport === 'Kafka') {
    const replies = requests.map((word) => `${word}.reply`);
    await createTopics([...requests, ...replies, ...events].map(patternOf));
  }
  return { id, patternOf, config: TRANSPORTS[transport](id) };
}

async function createTopics(names) {
  const { Kafka } = await load('kafkajs');
  const admin = new Kafka(kafkaClient).admin();
  const topics = names.map((topic) => ({ topic, numPartitions: 1 }));
  await admin.createTopics({ topics, waitForLeaders: false });
  for (const topic of names) {
    await until('a leader', () => admin.fetchTopicOffsets(topic).catch(() => false));
  }
  await admin.disconnect();
}
