// Bare kafkajs, on the other side of the broker from the client under test.
import { afterAll } from '@jest/globals';
import {
  brokerAddress,
  createTopic,
  eventually,
  kafkaClient,
  uniqueName,
} from '../support/clients.js';
import { contextOf, TRACEPARENT } from '../support/values.js';

export const BROKERS = brokerAddress('KAFKA_BROKERS');
export const FIELDS = { traceparent: TRACEPARENT, tracestate: 'shop=1', baggage: 'user=7' };
export const CONTEXT = contextOf(FIELDS.traceparent, FIELDS.tracestate, FIELDS.baggage);

export const fieldsOf = (context) =>
  context && {
    traceparent: context.traceparent,
    tracestate: context.traceState.serialize(),
    baggage: context.baggage.serialize(),
  };

const kafka = kafkaClient();
const topics = [];
const closers = [];

/** Has `close` called when the file's tests are over. */
export const closeLater = (close) => closers.push(close);

afterAll(async () => {
  await Promise.all(closers.map((close) => close()));
  const admin = kafka.admin();
  await admin.connect();
  await admin.deleteTopics({ topics }).finally(() => admin.disconnect());
});

/** A new topic that holds `messages`. */
export async function topicWith(...messages) {
  const topic = await createTopic(kafka);
  topics.push(topic);
  if (messages.length) {
    const producer = kafka.producer();
    await producer.connect();
    await producer.send({ topic, messages }).finally(() => producer.disconnect());
  }
  return topic;
}

/** The headers, as text, of a topic's first `count` committed records. */
export async function headersOn(topic, count = 1) {
  const consumer = kafka.consumer({ groupId: uniqueName(), maxWaitTimeInMs: 100 });
  const text = (value) => (Array.isArray(value) ? value.map(String) : String(value));
  const found = [];
  await consumer.connect();
  try {
    await consumer.subscribe({ topic, fromBeginning: true });
    await consumer.run({
      async eachMessage({ message }) {
        const entries = Object.entries(message.headers).map(([name, value]) => [name, text(value)]);
        found.push(Object.fromEntries(entries));
      },
    });
    await eventually(() => found.length >= count);
    return found;
  } finally {
    await consumer.disconnect();
  }
}
