import { afterEach, expect, test } from '@jest/globals';
import { current, run } from 'trace-carrier';
import { inject, withMessage, wrapKafka, wrapProducer } from 'trace-carrier/kafkajs';
import { startConsumer } from '../contract/drivers/kafkajs.js';
import { closing } from '../contract/rig.js';
import { createTopic, eventually, kafkaClient } from '../support/clients.js';
import { contextOf, TRACEPARENT } from '../support/values.js';
import { idOf, parentOf, setUp, spans } from '../unit/integrations/opentelemetry/sdk.js';

const defer = closing(afterEach);

test('wrapKafka traces what it makes once, and options by hand go over its own', async () => {
  setUp();
  const kafka = wrapKafka(kafkaClient(), { baggage: ['tenant', 'role'] });
  const topic = await createTopic(kafka);
  const seen = [];
  const eachMessage = async ({ message }) =>
    void seen.push(withMessage(message, () => String(current().baggage)));
  await startConsumer(kafka, defer, topic, { eachMessage }, [], { groupId: topic });

  const context = contextOf(TRACEPARENT, '', 'tenant=acme,role=admin,debug=1');
  for (const producer of [
    kafka.producer(),
    wrapProducer(kafka.producer(), { baggage: ['role'] }),
  ]) {
    await producer.connect();
    defer(() => producer.disconnect());
    await run(context, () => producer.send({ topic, messages: [{ value: 'order' }] }));
  }

  await eventually(() => seen.length === 2 && spans.every(({ ended }) => ended));
  expect(seen).toEqual(['tenant=acme,role=admin', 'role=admin']);
  const [sends, processes] = ['send', 'process'].map((operation) =>
    spans.filter(({ name }) => name === `${operation} ${topic}`),
  );
  expect(spans).toHaveLength(4);
  expect(processes.map(parentOf)).toEqual(sends.map(idOf));
  expect(processes[0].attributes['messaging.consumer.group.name']).toBe(topic);
});

test('a partitioner sees what the application has changed on a message from inject', async () => {
  const kafka = wrapKafka(kafkaClient());
  const topic = await createTopic(kafka);
  const keys = [];
  const partitioner = ({ message }) => (keys.push(message.key), 0);
  const producer = kafka.producer({ createPartitioner: () => partitioner });
  await producer.connect();
  defer(() => producer.disconnect());

  const message = inject(contextOf(), { key: 'before', value: 'a' });
  message.key = 'after';
  await producer.send({ topic, messages: [message] });
  await run(contextOf(), () => producer.send({ topic, messages: [message] }));
  expect(keys).toEqual(['after', 'after']);
});
