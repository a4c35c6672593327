import { expect, test } from '@jest/globals';
import { runExample } from './opentelemetry/node.js';

test('the demo shows one trace at each hop, the wire and a cut, with no broker', async () => {
  const noBrokers = { AMQP_URL: '', KAFKA_BROKERS: '', SQS_ENDPOINT: '', NATS_URL: '' };
  const output = await runExample('demo', noBrokers);

  const [, traceId] = /traceparent +00-([\da-f]{32})-[\da-f]{16}-01\n/.exec(output);
  const hops = [...output.matchAll(/(\w+) +in trace (\w+)/g)].map((match) => match.slice(1));
  expect(hops).toEqual(['checkout', 'billing', 'mailer', 'billing'].map((hop) => [hop, traceId]));
  expect(output).toMatch(/tracestate +shop=eu-1,tier=gold\n +baggage +customer=42\n/);

  expect(output).toContain('tracestate truncated: 546 bytes is over the limit of 512');
  expect(output).toMatch(/wire +289 bytes: route=canary,audit=<250 chars>,shop=eu-1,tier=gold\n/);
});
