import { expect, test } from '@jest/globals';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { json } from 'node:stream/consumers';
import { bundle, transpile } from './opentelemetry/build.js';
import { runExample, runNode } from './opentelemetry/node.js';

/** Each is the parent of the next. */
const CHAIN = [
  ['POST /orders', 'SERVER', undefined],
  ['send orders', 'PRODUCER', 'rabbitmq'],
  ['process orders', 'CONSUMER', 'rabbitmq'],
  ['send payments', 'PRODUCER', 'kafka'],
  ['process payments', 'CONSUMER', 'kafka'],
  ['send emails', 'PRODUCER', 'aws_sqs'],
  ['process emails', 'CONSUMER', 'aws_sqs'],
];
const withoutSuffix = (name) => name.replace(/-[\da-f]{6}$/, '');

test.each([
  ['as ES modules with no flags', async () => `${await transpile('esm')}/journey.js`],
  ['from a minified bundle', () => bundle('journey')],
])('HTTP -> RabbitMQ -> Kafka -> SQS is one whole trace, %s', async (_, build) => {
  const spans = JSON.parse(await runNode([await build()]));
  expect(spans.map(({ name, kind, system }) => [withoutSuffix(name), kind, system])).toEqual(CHAIN);
  spans.forEach((span, at) => {
    expect(span).toMatchObject({ traceId: spans[0].traceId, status: 0, ended: true });
    expect(span.parentId).toBe(spans[at - 1]?.spanId);
  });
});

function expectWaterfall(output) {
  const rows = [...output.matchAll(/^( *└ |)(\S+ \S+) .* ·*█+·* +[\d.]+ ms$/gm)];
  expect(rows.map(([, indent, name]) => [indent.length, withoutSuffix(name)])).toEqual(
    CHAIN.map(([name], depth) => [depth && depth + 1, name]),
  );
}

test('the waterfall example draws each span under its parent', async () => {
  const output = await runExample('waterfall');
  expectWaterfall(output);
  expect(output).not.toContain('OTLP');
});

test('the waterfall example exports the same trace by OTLP when told where', async () => {
  const received = [];
  const collector = createServer(async (request, response) => {
    const { resourceSpans } = await json(request);
    const spans = resourceSpans.flatMap((one) => one.scopeSpans).flatMap((one) => one.spans);
    received.push(...spans.map(({ name, traceId }) => [request.url, traceId, withoutSuffix(name)]));
    response.end('{}');
  });
  await once(collector.listen(0, '127.0.0.1'), 'listening');
  const env = { OTEL_EXPORTER_OTLP_ENDPOINT: `http://127.0.0.1:${collector.address().port}` };
  const output = await runExample('waterfall', env).finally(() => collector.close());

  expectWaterfall(output);
  const [, traceId] = /^trace (\w{32})/.exec(output);
  expect(received.sort()).toEqual(CHAIN.map(([name]) => ['/v1/traces', traceId, name]).sort());
});
