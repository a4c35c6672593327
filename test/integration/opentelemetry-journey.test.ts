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

/** The example's last consumer fails once, so the last send has two children. */
const WATERFALL = [...CHAIN, CHAIN.at(-1)].map(([name], at) => ({
  name,
  depth: Math.min(at, CHAIN.length - 1),
}));

function rowsOf(output) {
  const rows = output.matchAll(/^( *└ |)(\S+ \S+) .* (·*█+·*) +[\d.]+ ms *(.*)$/gm);
  return [...rows].map(([, indent, name, bar, notes]) => ({
    name: withoutSuffix(name),
    depth: indent ? indent.length - 1 : 0,
    bar,
    notes,
  }));
}

function expectWaterfall(output) {
  expect(rowsOf(output)).toMatchObject(WATERFALL);
}

test('the waterfall example draws each span under its parent, with a failure and its retry', async () => {
  const output = await runExample('waterfall');
  expectWaterfall(output);
  expect(output).not.toContain('Exported');

  const [failed, retried] = rowsOf(output).slice(-2);
  expect(failed.notes).toMatch(/^age \d+ ms, attempt 1, failed: MailServerBusy$/);
  expect(retried.notes).toMatch(/^age \d+ ms, attempt 2$/);

  // The broker hides a received message for a second.
  const [, age] = /^age (\d+)/.exec(retried.notes);
  expect(Number(age)).toBeGreaterThanOrEqual(900);
  expect(retried.bar.indexOf('█')).toBeGreaterThan(failed.bar.indexOf('█'));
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
  expect(received.sort()).toEqual(
    WATERFALL.map(({ name }) => ['/v1/traces', traceId, name]).sort(),
  );
});
