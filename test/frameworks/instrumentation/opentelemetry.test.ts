// The instrumentation beside OpenTelemetry's own.
import { describe, expect, test } from '@jest/globals';
import { amqplib, kafkajs, manager, sns, sqs, TOGETHER, useProject } from './applications.js';
import { bodiesOf, expectWholeTraces, FIRST, pathsOf, WHOLE } from './traces.js';

const project = useProject();
const scopeOf = (name: string) => `@opentelemetry/instrumentation-${name}`;
const without = (...names: string[]) =>
  Object.fromEntries(names.map((name) => [scopeOf(name), { enabled: false }]));

describe('under NodeSDK with auto-instrumentations-node', () => {
  test.each(['require', 'named imports'] as const)(
    'with %s and their three for messaging off, traces are whole and nothing warns',
    async (style) => {
      const setup = { order: ['auto', 'ours'], auto: without('amqplib', 'kafkajs', 'aws-sdk') };
      const report = await project.run(TOGETHER, style, { scenario: 'whole' }, setup);
      expectWholeTraces(report, TOGETHER, WHOLE);
      expect(report.warnings).toEqual([]);
      expect(report.spans.map(({ scope }) => scope)).toContain(scopeOf('http'));
    },
  );

  test('with their aws-sdk on, traces are whole, each send has a span of theirs too, and it warns', async () => {
    const setup = { order: ['auto', 'ours'], auto: without('amqplib', 'kafkajs') };
    const report = await project.run([sqs, sns], 'require', { scenario: 'first' }, setup);
    expectWholeTraces(report, [sqs, sns], FIRST);
    const paths = pathsOf(report, [scopeOf('aws-sdk')]).filter((path) => path.includes('work on'));
    expect(paths).toEqual(
      bodiesOf([sqs, sns], FIRST)
        .map((body) => `${body} > their send > send > process > work on ${body}`)
        .sort(),
    );
    expect(report.warnings).toEqual([expect.stringContaining(scopeOf('aws-sdk'))]);
  });
});

describe.each([
  ['before', (theirs) => [theirs, 'ours']],
  ['after', (theirs) => ['ours', theirs]],
])('with one of theirs registered %s ours', (_when, orderWith) => {
  test.each([
    ['amqplib', [amqplib]],
    ['kafkajs', [kafkajs]],
    ['aws-sdk', [sqs]],
  ])('one warning names their %s, and each handler is in its own trace', async (name, apps) => {
    const setup = { order: orderWith(name) };
    const report = await project.run(apps, 'require', { scenario: 'first' }, setup);
    expect(report.warnings).toEqual([expect.stringContaining(scopeOf(name))]);
    expectOwnTraces(report, apps);
  });

  test('concurrent first publishes on a cold amqp-connection-manager keep their own traces', async () => {
    const setup = { order: orderWith('amqplib') };
    const report = await project.run([manager], 'require', { scenario: 'first' }, setup);
    expectOwnTraces(report, [manager]);
    expect(report.warnings).toEqual([expect.stringContaining(scopeOf('amqplib'))]);
  });
});

function expectOwnTraces(report, applications) {
  const ends = pathsOf(report)
    .filter((path) => path.includes('work on'))
    .map((path) => path.replace(/ > .* > /, ' > '));
  expect(ends).toEqual(
    bodiesOf(applications, FIRST)
      .map((body) => `${body} > work on ${body}`)
      .sort(),
  );
  expect(report.deliveries.filter(({ body, baggage }) => baggage !== body)).toEqual([]);
}

describe('a send at a cap', () => {
  const DELIVERED = { amqplib: 'delivered', kafkajs: 'delivered', sqs: 'delivered' };

  test('is delivered with no instrumentation', async () => {
    expect((await project.runFile('caps.cjs', { order: [] })).outcomes).toEqual(DELIVERED);
  });

  test('is refused with theirs', async () => {
    const order = ['amqplib', 'kafkajs', 'aws-sdk'];
    expect((await project.runFile('caps.cjs', { order })).outcomes).toEqual({
      amqplib: expect.stringMatching(/frame_too_large/),
      kafkajs: expect.stringMatching(/larger than the max message size/),
      sqs: expect.stringMatching(/shorter than 1048576 bytes/),
    });
  });

  test('is delivered with ours', async () => {
    const report = await project.runFile('caps.cjs');
    expect(report.outcomes).toEqual(DELIVERED);
    const sends = Object.keys(DELIVERED).map((name) => `${name} > send`);
    expect(pathsOf(report)).toEqual(expect.arrayContaining(sends));
  });
});
