import { expect, test } from '@jest/globals';
import { runExample } from './opentelemetry/node.js';

test("after RabbitMQ -> Kafka -> SQS the last handler has the first one's trace", async () => {
  const output = await runExample('three-brokers');
  const hops = [...output.matchAll(/^(.+?) +([\da-f]{32}) +(\S+)$/gm)].map((row) => row.slice(1));
  expect(hops).toEqual(
    ['sender', 'RabbitMQ handler', 'Kafka handler', 'SQS handler'].map((where) => [
      where,
      hops[0][1],
      'shop=eu-1,tier=gold',
    ]),
  );
});
