import type { Consumer, EachBatchPayload, EachMessagePayload, Message, Producer } from 'kafkajs';
import { Kafka } from 'kafkajs';
import * as core from 'trace-carrier';
import * as traced from 'trace-carrier/kafkajs';

export const standalone = traced.wrapHandler(async ({ message, heartbeat }) => {
  console.log(message.value?.toString(), message.offset);
  await heartbeat();
});
export const standaloneBatch = traced.wrapBatchHandler(async ({ batch, resolveOffset }) => {
  for (const message of batch.messages) {
    traced.withMessage(message, () => resolveOffset(message.offset));
  }
});
const annotated = traced.wrapHandler(async (payload: EachMessagePayload) => payload.heartbeat(), {
  mode: (message) => (message.attributes ? 'restart' : 'forward'),
});
const annotatedBatch = traced.wrapBatchHandler(async ({ batch }: EachBatchPayload) => {
  console.log(batch.lastOffset());
});

export async function main(given: Message) {
  const kafka = new Kafka({ brokers: ['127.0.0.1:9092'] });
  const producer: Producer = traced.wrapProducer(kafka.producer(), {
    maxMessageBytes: (topic) => (topic === 'large' ? 5_000_000 : undefined),
  });
  const consumer: Consumer = traced.wrapConsumer(kafka.consumer({ groupId: 'billing' }));

  await consumer.run({ eachMessage: standalone, eachBatch: standaloneBatch });
  await consumer.run({ eachMessage: annotated, eachBatch: annotatedBatch });
  await consumer.run({
    eachMessage: traced.wrapHandler(async ({ topic, message }) => {
      console.log(topic, message.attributes, traced.extract(message));
      core.extract(message.headers, { getter: traced.getter });
      await producer.send({ topic: 'retries', messages: [traced.inject(core.current(), message)] });
    }),
    eachBatch: traced.wrapBatchHandler(async ({ batch, uncommittedOffsets }) => {
      console.log(batch.lastOffset(), uncommittedOffsets());
    }),
  });

  const context = core.current();
  const { headers } = traced.inject(context, { value: 'order' });
  const messages = [
    traced.inject(context, given),
    traced.inject(context, { key: 'k', value: null }),
    traced.inject(context, { value: 'order', headers: { attempt: Buffer.from('1') } }),
    { value: 'order', headers: core.inject(context, headers, { setter: traced.setter }) },
  ];
  await producer.send({ topic: 'orders', messages });
  // @ts-expect-error a consumer is not a producer
  traced.wrapProducer(consumer);
}
