// Bare clients for the brokers that `npm run brokers` provides.
import { SQSClient } from '@aws-sdk/client-sqs';
import { Kafka, logLevel } from 'kafkajs';
import { randomUUID } from 'node:crypto';
import {
  address as brokerAddress,
  createTopic as createOn,
} from '../../examples/support/brokers.js';

export { brokerAddress };

/** A name for a queue, topic, group or subject that no other test has. */
export const uniqueName = (prefix = 'test') => `${prefix}-${randomUUID().slice(0, 13)}`;

export const awsConfig = (endpoint: string) => ({
  endpoint,
  region: 'us-east-1',
  credentials: { accessKeyId: 'test', secretAccessKey: 'test' },
});

export const sqsClient = (endpoint = brokerAddress('SQS_ENDPOINT')) =>
  new SQSClient(awsConfig(endpoint));

process.env.KAFKAJS_NO_PARTITIONER_WARNING = '1';

export const kafkaClient = (brokers = brokerAddress('KAFKA_BROKERS')) =>
  new Kafka({ brokers: brokers.split(','), logLevel: logLevel.NOTHING });

/** A new topic, ready to be written to. */
export async function createTopic(kafka: Kafka, config = {}) {
  const topic = uniqueName();
  const admin = kafka.admin();
  await admin.connect();
  try {
    await createOn(admin, topic, config);
  } finally {
    await admin.disconnect();
  }
  return topic;
}

/** Polls until `probe` gives something truthy, and returns that. */
export async function eventually<T>(probe: () => T | Promise<T>, timeoutMs = 45_000) {
  for (const deadline = Date.now() + timeoutMs; Date.now() < deadline;) {
    const found = await probe();
    if (found) return found;
    await new Promise((resolve) => setTimeout(resolve, 20));
  }
  throw new Error(`still not true after ${timeoutMs} ms: ${probe}`);
}
