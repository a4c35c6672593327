// What a user can change: the switch, wraps by hand, and which packages are installed.
import { describe, expect, test } from '@jest/globals';
import { readFileSync } from 'node:fs';
import { TOGETHER, useProject } from './applications.js';
import { bodiesOf, expectWholeTraces, FIRST, pathsOf, wholeTraceOf } from './traces.js';

const project = useProject();

test('disable() makes every client pass through, and enable() brings them back', async () => {
  const report = await project.run(TOGETHER, 'require', { scenario: 'switched' });

  const traced = bodiesOf(TOGETHER, ['before', 'enabled']);
  const untraced = bodiesOf(TOGETHER, ['disabled']);
  expect(pathsOf(report)).toEqual(
    [
      ...traced.flatMap(wholeTraceOf),
      ...untraced.flatMap((body) => [body, `work on ${body}`]),
    ].sort(),
  );
  const withContext = report.deliveries.filter(({ hasContext }) => hasContext);
  expect(withContext.map(({ body }) => body).sort()).toEqual(traced.sort());
  expect(report.warnings).toEqual([]);
});

describe('beside the instrumentation', () => {
  test.each([
    ['require', 'cjs'],
    ['require', 'esm'],
    ['named imports', 'cjs'],
  ] as const)(
    'with %s, a wrap by hand from the %s build adds no span, and its options win',
    async (style, build) => {
      const plan = { scenario: 'byHand', build, wrap: 'clients', options: { baggage: true } };
      const report = await project.run(TOGETHER, style, plan, { config: { baggage: false } });
      expect(pathsOf(report)).toEqual(bodiesOf(TOGETHER, FIRST).flatMap(wholeTraceOf).sort());
      // A client that sqs-consumer makes is not wrapped by hand, and so does not ask for baggage.
      const unasked = bodiesOf([{ flows: ['new Consumer', 'Consumer.create'] }], FIRST);
      const lacking = report.deliveries.filter(({ body, baggage }) => baggage !== body);
      expect(lacking.map(({ body }) => body).sort()).toEqual(unasked.sort());
      expect(report.warnings).toEqual([]);
    },
  );

  test("a wrap by hand keeps the instrumentation's options that it does not give", async () => {
    const plan = { scenario: 'byHand', build: 'cjs', wrap: 'clients' };
    const report = await project.run(TOGETHER, 'require', plan, { config: { baggage: false } });
    expect(pathsOf(report)).toEqual(bodiesOf(TOGETHER, FIRST).flatMap(wholeTraceOf).sort());
    expect(report.deliveries.filter(({ baggage }) => baggage !== undefined)).toEqual([]);
  });

  test.each(['cjs', 'esm'])(
    'withMessage from the %s build adds no span for the message that is being handled',
    async (build) => {
      const plan = { scenario: 'byHand', build, wrap: 'message' };
      const report = await project.run(TOGETHER, 'require', plan);
      expectWholeTraces(report, TOGETHER, FIRST);
      expect(report.warnings).toEqual([]);
    },
  );
});

describe('a package of an unexpected shape', () => {
  /** The source of each fake, and an expression that gives 'works' if the fake is as it was. */
  const FAKES = {
    amqplib: ['exports.connect = () => ({ state: "works" });', 'fake.connect().state'],
    'amqp-connection-manager': ['exports.connect = () => "works";', 'fake.connect()'],
    kafkajs: ['exports.Kafka = class { state = "works" };', 'new fake.Kafka().state'],
    '@aws-sdk/client-sqs': [
      'exports.SQSClient = class { state = "works" };',
      'new fake.SQSClient().state',
    ],
    '@aws-sdk/client-sns': ['module.exports = Object.freeze({ state: "works" });', 'fake.state'],
    'sqs-consumer': ['module.exports = () => "works";', 'fake()'],
    bullmq: ['exports.Queue = class { add() { return "works"; } };', 'new fake.Queue().add()'],
    mqtt: [
      'exports.MqttClient = class { connect() { return "works"; } };',
      'new fake.MqttClient().connect()',
    ],
    nats: ['exports.connect = () => ({ state: "works" });', 'fake.connect().state'],
    '@nats-io/transport-node': [
      'exports.connect = async () => ({ state: "works" });',
      '(await fake.connect()).state',
    ],
  };

  test.each([
    ['cjs', (name) => `require('${name}')`],
    ['mjs', (name) => `(await import('${name}')).default`],
  ])('is left alone with one warning, in a .%s file', async (extension, load) => {
    const uses = Object.entries(FAKES).map(([name, [source, use]]) => {
      const folder = `fakes/node_modules/${name}`;
      project.write(`${folder}/package.json`, JSON.stringify({ name, version: '99.0.0' }));
      project.write(`${folder}/index.js`, source);
      return `fake = ${load(name)}; results['${name}'] = [${use}, ${use}];`;
    });
    const file = `fakes/app.${extension}`;
    project.write(
      file,
      `import('../harness.cjs').then(async ({ default: { report } }) => {
        const results = {};
        let fake;
        ${uses.join('\n')}
        await report({ results });
      });`,
    );

    const { results, warnings } = await project.runFile(file);
    const names = Object.keys(FAKES);
    expect(results).toEqual(Object.fromEntries(names.map((name) => [name, ['works', 'works']])));
    expect(warnings).toEqual(names.map((name) => expect.stringContaining(`package ${name} is`)));
  });
});

test.each([
  ['require', (specifier) => `require('${specifier}');`],
  ['import', (specifier) => `await import('${specifier}');`],
])('with %s, no other entry point loads @opentelemetry/instrumentation', async (_way, load) => {
  const { exports } = JSON.parse(readFileSync(`${process.env.BUILT_PACKAGE}/package.json`, 'utf8'));
  // The NestJS module needs Nest, which this project does not have.
  const others = Object.keys(exports)
    .filter(
      (path) => !['./instrumentation', './register', './nestjs', './package.json'].includes(path),
    )
    .map((path) => `trace-carrier${path.slice(1)}`);

  // A synchronous hook sees both `require` and `import`.
  const script = `(async () => {
    const asked = new Set();
    const resolve = (specifier, context, next) => {
      asked.add(specifier);
      return next(specifier, context);
    };
    require('node:module').registerHooks({ resolve });
    const isLoaded = () => asked.has('@opentelemetry/instrumentation');
    ${others.map(load).join('\n')}
    const before = isLoaded();
    ${load('trace-carrier/instrumentation')}
    console.log(JSON.stringify([before, isLoaded()]));
  })();`;
  const { stdout } = await project.node(['--input-type=commonjs', '--eval', script]);
  expect(JSON.parse(stdout)).toEqual([false, true]);
});
