import type { Kafka, ProducerRecord } from 'kafkajs';
import assert from 'node:assert/strict';
import { current, run } from 'trace-carrier';
import { wrapKafka } from 'trace-carrier/kafkajs';
import { CONTEXT, FIELDS, present, WITHOUT_BAGGAGE } from './fixtures.js';

export async function wrapsEveryProducerAndConsumer(): Promise<void> {
  const sent: unknown[] = [];
  const payload = { topic: 'orders', partition: 0, message: { offset: '7', headers: FIELDS } };
  const bare = {
    producer: () => ({ send: async ({ messages }: ProducerRecord) => sent.push(...messages) }),
    consumer: () => ({
      run: (config: { eachMessage: (payload: object) => unknown }) => config.eachMessage(payload),
    }),
  };

  const kafka: Kafka = wrapKafka(bare as unknown as Kafka, { baggage: false });
  assert.equal(kafka, bare);
  await run(CONTEXT, () => kafka.producer().send({ topic: 'orders', messages: [{ value: 'a' }] }));
  assert.deepEqual(sent, [{ value: 'a', headers: WITHOUT_BAGGAGE }]);

  const seen: unknown[] = [];
  await kafka.consumer({ groupId: 'shop' }).run({
    async eachMessage() {
      const { traceparent, baggage } = present(current());
      seen.push(traceparent, baggage.size);
    },
  });
  assert.deepEqual(seen, [FIELDS.traceparent, 0]);
}
