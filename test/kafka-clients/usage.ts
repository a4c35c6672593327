// Compiled and never run: each client's own types go in and come out, with no cast.
import type * as confluent from '@confluentinc/kafka-javascript';
import type { KafkaJS } from '@confluentinc/kafka-javascript';
import type * as platformatic from '@platformatic/kafka';
import type * as rdkafka from 'node-rdkafka';
import { current, extract as extractFrom, inject as injectInto } from 'trace-carrier';
import {
  extract,
  getter,
  inject,
  setter,
  withMessage,
  wrapBatchHandler,
  wrapConsumer,
  wrapHandler,
  wrapProducer,
} from 'trace-carrier/kafkajs';

const topic = 'orders';
const value = Buffer.from('a');

export async function confluentKafkaJs(
  kafka: KafkaJS.Kafka,
  message: KafkaJS.Message,
): Promise<void> {
  const producer: KafkaJS.Producer = wrapProducer(kafka.producer());
  await producer.send({
    topic,
    messages: [inject(current(), message), inject(current(), { value })],
  });

  const consumer: KafkaJS.Consumer = wrapConsumer(kafka.consumer({ 'group.id': 'shipping' }));
  await consumer.run({ eachMessage: wrapHandler(async ({ message }) => void extract(message)) });
  await consumer.run({
    eachMessage: wrapHandler(async (payload: KafkaJS.EachMessagePayload) => payload.heartbeat()),
  });
  await consumer.run({
    eachBatch: wrapBatchHandler(async ({ batch }) => {
      for (const message of batch.messages) withMessage(message, () => batch.lastOffset());
    }),
  });
}

export function confluentNative(producer: confluent.Producer, message: confluent.Message): void {
  const { headers } = inject(extract(message), { value, headers: message.headers ?? [] });
  withMessage(message, () => producer.produce(topic, null, value, null, null, null, headers));
}

export function nodeRdkafka(producer: rdkafka.Producer, message: rdkafka.Message): void {
  const produce = (headers?: rdkafka.MessageHeader[]): unknown =>
    producer.produce(topic, null, value, null, null, null, headers);
  produce(inject(extract(message), { value, headers: [] }).headers);
  produce(inject(current(), { value, headers: [{ tag: 'x' }] }).headers);
  produce(injectInto(extractFrom(message.headers ?? [], { getter }), [], { setter }));
  withMessage(message, produce);
}

export async function platformaticWith<T>(
  producer: platformatic.Producer<T, T, T, T>,
  message: platformatic.Message<T, T, T, T>,
): Promise<void> {
  const copy = inject(extract(message), { topic, value: message.value, headers: new Map<T, T>() });
  await withMessage(message, () => producer.send({ messages: [copy, inject(current(), message)] }));
}

export async function platformaticOwnMessages(
  text: platformatic.Producer<string, string, string, string>,
  bytes: platformatic.Producer,
  message: platformatic.MessageToProduce<string, string, string, string>,
): Promise<void> {
  await text.send({
    messages: [inject(current(), message), inject(current(), { topic, value: 'a' })],
  });
  // @ts-expect-error -- with no headers to go by, inject writes strings
  await bytes.send({ messages: [inject(current(), { topic, value })] });
}
