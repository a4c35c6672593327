// The dependency rules of `npm run lint`, run on a small tree in which each file has one import.
import { afterAll, beforeAll, expect, test } from '@jest/globals';
import { appendFileSync, copyFileSync, mkdirSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';
import { CHECKOUT, exec, Sandbox } from './sandbox.js';

const ALLOWED = [
  ['src/runtime/a.ts', 'src/values/low.ts'],
  ['src/messaging/a.ts', 'src/carrier/formats/low.ts'],
  ['src/kit.ts', 'src/messaging/low.ts'],
  ['adapters/nats/a.ts', 'src/index.ts'],
  ['adapters/nats/b.ts', 'src/kit.ts'],
  ['adapters/nats/c.ts', 'adapters/nats/definition.ts'],
  ['integrations/opentelemetry/a.ts', 'src/tracer-seam.ts'],
  ['adapters/sqs/a.ts', 'adapters/aws/headers.ts'],
  ['adapters/sns/a.ts', 'adapters/aws/headers.ts'],
  ['adapters/nats/d.ts', 'adapters/common/lookalikes.ts'],
  ['integrations/instrumentation/a.ts', 'adapters/sqs/index.ts'],
  ['adapters/lambda/a.ts', 'adapters/sqs/definition.ts'],
];

const FORBIDDEN = [
  ['src/values/one.ts', 'src/values/other.ts', 'circle'],
  ['src/values/x.ts', 'src/runtime/low.ts', 'against-the-layers'],
  ['src/runtime/x.ts', 'src/carrier/low.ts', 'against-the-layers'],
  ['src/carrier/formats/x.ts', 'src/messaging/low.ts', 'against-the-layers'],
  ['src/messaging/x.ts', 'adapters/nats/definition.ts', 'against-the-layers'],
  ['src/messaging/y.ts', 'src/index.ts', 'against-the-layers'],
  ['src/index.ts', 'adapters/sqs/definition.ts', 'against-the-layers'],
  ['src/helpers/x.ts', 'src/values/low.ts', 'outside-the-layers'],
  ['adapters/nats/x.ts', 'src/messaging/low.ts', 'past-the-kit'],
  ['adapters/nats/y.ts', 'src/tracer-seam.ts', 'past-the-kit'],
  ['adapters/aws/x.ts', 'src/values/low.ts', 'past-the-kit'],
  ['integrations/opentelemetry/x.ts', 'src/runtime/low.ts', 'past-the-kit'],
  ['adapters/nats/z.ts', 'adapters/sqs/definition.ts', 'between-adapters'],
  ['adapters/kafkajs/x.ts', 'adapters/aws/headers.ts', 'between-adapters'],
  ['adapters/rdkafka/x.ts', 'adapters/kafkajs/producer.ts', 'between-adapters'],
  ['adapters/mqtt/x.ts', 'adapters/kafka/size.ts', 'between-adapters'],
  ['adapters/sqs/x.ts', 'adapters/sns/definition.ts', 'between-adapters'],
  ['adapters/aws/y.ts', 'adapters/sqs/definition.ts', 'between-adapters'],
  ['integrations/instrumentation/x.ts', 'adapters/sqs/definition.ts', 'past-the-entry-point'],
  ['adapters/nats/w.ts', 'integrations/nestjs/index.ts', 'past-the-kit'],
  ['adapters/lambda/x.ts', 'adapters/sqs/index.ts', 'between-adapters'],
];

const sandbox = new Sandbox();
afterAll(() => sandbox.remove());

function append(file: string, line: string) {
  mkdirSync(dirname(join(sandbox.root, file)), { recursive: true });
  appendFileSync(join(sandbox.root, file), `${line}\n`);
}

/** Only a type is imported, which is the kind of import that is easiest to miss. */
function addImport(from: string, to: string) {
  const specifier = `./${relative(dirname(from), to).replace(/\.ts$/, '.js')}`;
  append(from, `import type { Imported } from '${specifier}';\nexport type Used = Imported;`);
  append(to, 'export interface Imported {}');
}

const cruise = (...flags: string[]) =>
  exec(
    sandbox.root,
    process.execPath,
    join(CHECKOUT, 'scripts/node_modules/.bin/depcruise'),
    ...[
      'src',
      'adapters',
      'integrations',
      '--config',
      join(CHECKOUT, 'scripts/dependency-rules.js'),
      ...flags,
    ],
  );

let violations;
const rulesBrokenBy = (file: string) =>
  violations.filter(({ from }) => from === file).map(({ rule }) => rule.name);

beforeAll(async () => {
  copyFileSync(join(CHECKOUT, 'tsconfig.json'), join(sandbox.root, 'tsconfig.json'));
  for (const [from, to] of [...ALLOWED, ...FORBIDDEN]) addImport(from, to);
  addImport('src/values/other.ts', 'src/values/one.ts');
  append('adapters/nats/by-name.ts', "export * from 'trace-carrier/sqs';");
  violations = JSON.parse(await cruise('--output-type', 'json')).summary.violations;
});

test.each(ALLOWED)('%s may import %s', (from) => {
  expect(rulesBrokenBy(from)).toEqual([]);
});

test.each(FORBIDDEN)('%s may not import %s, by the rule %s', (from, _, name) => {
  expect(rulesBrokenBy(from)).toEqual([name]);
});

test("an adapter may not import another by the package's name", () => {
  expect(rulesBrokenBy('adapters/nats/by-name.ts')).toEqual(['between-adapters']);
});

test('a breach fails the command, which gives the reason', async () => {
  await expect(cruise('--output-type', 'err-long')).rejects.toThrow('does not import another');
});
