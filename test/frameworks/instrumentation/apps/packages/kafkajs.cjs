/* eslint-disable @typescript-eslint/no-require-imports */
const { lazily, uniqueName, until } = require('../harness.cjs');

const kafkaOf = ({ Kafka }) =>
  new Kafka({
    brokers: process.env.KAFKA_BROKERS.split(','),
    logLevel: 0,
    retry: { initialRetryTime: 50, retries: 8 },
  });

async function createTopic(kafka) {
  const topic = uniqueName();
  const admin = kafka.admin();
  await admin.createTopics({ topics: [{ topic, numPartitions: 1 }], waitForLeaders: false });
  await until('a leader', () => admin.fetchTopicOffsets(topic).catch(() => false));
  await admin.disconnect();
  return topic;
}

async function eachMessage(library, { made, handle }) {
  const kafka = kafkaOf(library);
  const topic = await createTopic(kafka);
  const consumer = made(kafka.consumer({ groupId: topic, maxWaitTimeInMs: 50 }));
  await consumer.subscribe({ topic, fromBeginning: true });
  await consumer.run({
    eachMessage: made(({ message }) => handle(String(message.value), message.headers, message)),
  });

  const producer = made(kafka.producer());
  const connected = lazily(() => producer.connect());
  return {
    async send(value) {
      await connected();
      await producer.send({ topic, messages: [{ value }] });
    },
    deliveriesOfFailure: 2,
  };
}

module.exports = { createTopic, kafkaOf, eachMessage };
