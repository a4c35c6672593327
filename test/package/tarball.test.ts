import { afterAll, beforeAll, describe, expect, test } from '@jest/globals';
import { readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { SPAN_ID, TRACEPARENT } from '../support/values.js';
import { ENTRIES, specifierOf, WITHOUT_PEERS } from './entry-points.js';
import { expectToWork, testInstalled } from './installed.js';
import { optionsIn } from './options.js';
import { addFile, gzippedSize, outputOf } from './programs.js';
import { CHECKOUT, exec, INSTALL_TIMEOUT_MS, npmInstall, Sandbox, TOOLS } from './sandbox.js';
import { typeErrors } from './type-errors.js';

const sandbox = new Sandbox();
let tarball: string;
let project: string;

beforeAll(async () => {
  tarball = await sandbox.pack();
  project = await sandbox.install(tarball);
}, INSTALL_TIMEOUT_MS);
afterAll(() => sandbox.remove());

describe('installed by npm from the tarball', () => {
  testInstalled(() => project);

  test('only the opentelemetry entry point loads a peer, and it works', async () => {
    const manifest = JSON.parse(readFileSync(join(CHECKOUT, 'package.json'), 'utf8'));
    const peers = [...Object.keys(manifest.peerDependencies), '@opentelemetry/context-async-hooks'];
    const program = addFile(sandbox.extend(project, peers), 'peers.mjs');
    const others = WITHOUT_PEERS.map(specifierOf);
    expect(await outputOf(program, TRACEPARENT, ...others)).toEqual({
      loaded: {
        byOthers: [],
        withOpenTelemetry: ['@opentelemetry/api'],
      },
      natsHeaders: [TRACEPARENT, TRACEPARENT],
      spanIds: [SPAN_ID, SPAN_ID],
    });
  });

  // A guard against growth that nobody meant, such as a client that ends up in the bundle.
  test('the core stays under 26 KB, minified and gzipped', async () => {
    expect(await gzippedSize(project, ['core'])).toBeLessThan(26_000);
  });

  test.each(WITHOUT_PEERS.filter((entry) => entry !== 'core'))(
    '%s adds only a few KB to that',
    async (adapter) => {
      const together = await gzippedSize(project, ['core', adapter]);
      const added = together - (await gzippedSize(project, ['core']));
      expect(added).toBeLessThan(8_000);
    },
  );
});

describe('the tarball installs', () => {
  test('with npm and --ignore-scripts', async () => {
    await expectToWork(await sandbox.install('--ignore-scripts', tarball));
  });

  // pnpm runs no dependency's script unless it is allowed to, so --ignore-scripts adds nothing.
  test('with pnpm', async () => {
    const user = sandbox.newProject();
    await sandbox.pnpmAdd(user, tarball);
    await expectToWork(user);
  });

  test(
    'in a project that has older peers, and leaves those as they are',
    async () => {
      const specs = [
        'amqplib@0.10.3',
        'kafkajs@2.0.0',
        '@aws-sdk/client-sqs@3.450.0',
        '@opentelemetry/api@1.8.0',
      ];
      const user = await sandbox.install('--save-exact', ...specs);
      await npmInstall(user, '--strict-peer-deps', tarball);

      const { dependencies } = JSON.parse(await exec(user, 'npm', 'ls', '--json'));
      const found = Object.entries(dependencies).map(([name, { version }]) => `${name}@${version}`);
      expect(found).toEqual(expect.arrayContaining(specs));
      await expectToWork(user);
    },
    INSTALL_TIMEOUT_MS,
  );

  test('beside any version of any peer, or none', () => {
    const path = join(project, 'node_modules/trace-carrier/package.json');
    const { peerDependencies, peerDependenciesMeta } = JSON.parse(readFileSync(path, 'utf8'));
    expect(new Set(Object.values(peerDependencies))).toEqual(new Set(['*']));
    for (const name of Object.keys(peerDependencies)) {
      expect([name, peerDependenciesMeta[name]]).toEqual([name, { optional: true }]);
    }
  });
});

describe('the types', () => {
  /** As an ES module and as CommonJS, and then under the flag that most often breaks a library. */
  function errorsOfUser(name: string, base: string, packages: string[]) {
    const user = sandbox.extend(base, ['@types/node', ...packages]);
    const files = ['mts', 'cts'].map((ending) => addFile(user, `${name}.ts`, `${name}.${ending}`));
    const exact = typeErrors(files.slice(0, 1), { exactOptionalPropertyTypes: true });
    return [...new Set([...typeErrors(files), ...exact])];
  }

  /** What a user of an entry point has installed, where that is not the client of the same name. */
  const packagesOf = {
    core: [],
    kit: [],
    rdkafka: [],
    platformatic: [],
    pubsub: [],
    eventbridge: [],
    sqs: ['@aws-sdk/client-sqs'],
    sns: ['@aws-sdk/client-sns'],
    lambda: ['@types/aws-lambda', '@aws-sdk/client-sqs', '@aws-sdk/client-sns'],
    nats: ['@nats-io/transport-node'],
    opentelemetry: ['@opentelemetry/api'],
    instrumentation: ['@opentelemetry/api', '@opentelemetry/instrumentation'],
    register: [],
    nestjs: ['@nestjs/common', '@nestjs/core', 'rxjs'],
  };

  // Each entry point has a user's program of its name in users/.
  test.each(ENTRIES.map((name) => [name, packagesOf[name] ?? [name]]))(
    'of %s need no cast and hold no any, with only %j installed',
    (name, packages) => {
      expect(errorsOfUser(name, project, packages)).toEqual([]);
    },
  );

  test(
    'of amqplib also serve amqplib 0.10 with @types/amqplib',
    async () => {
      const older = await sandbox.install(tarball, 'amqplib@0.10.9', '@types/amqplib@0.10.8');
      expect(errorsOfUser('amqplib', older, [])).toEqual([]);
    },
    INSTALL_TIMEOUT_MS,
  );

  test('let every option be undefined under exactOptionalPropertyTypes', () => {
    const clients = ENTRIES.flatMap((name) => packagesOf[name] ?? [name]);
    const options = optionsIn(sandbox.extend(project, ['@types/node', ...clients]));
    expect(options.map(([name]) => name)).toEqual(
      expect.arrayContaining([
        'core configure.mode',
        'core TraceContext.sampled',
        'sqs wrapClient.traceHeader',
        'opentelemetry useOpenTelemetry.spans',
      ]),
    );
    expect(options.filter(([, acceptsUndefined]) => !acceptsUndefined)).toEqual([]);
  });

  test('are the same for import and for require', () => {
    const user = sandbox.extend(project, ['@types/node']);
    const files = ['imported.mts', 'required.cts'].map((file) => addFile(user, file));
    expect(typeErrors(files)).toEqual([]);
  });
});

test("a user's Vitest spies and mocks work on wrapped clients", async () => {
  const user = sandbox.extend(project, ['@aws-sdk/client-sqs']);
  symlinkSync(join(TOOLS, 'vitest'), join(user, 'node_modules/vitest'));
  addFile(user, 'mocks.vitest.mjs', 'mocks.test.mjs');
  const vitest = join(TOOLS, 'vitest/vitest.mjs');
  const output = await exec(user, process.execPath, vitest, 'run', '--no-color');
  expect(output).toMatch(/Tests +(\d+) passed \(\1\)/);
});

describe('the tarball', () => {
  const tool = (name: string, ...args: string[]) =>
    exec(sandbox.root, process.execPath, join(TOOLS, '.bin', name), ...args);

  test('gives publint nothing to warn of', async () => {
    expect(await tool('publint', tarball, '--strict', '--level=warning')).toContain('All good');
  });

  test('has types that are right under every module resolution', async () => {
    expect(await tool('attw', tarball, '--no-definitely-typed')).toContain('No problems found');
  });
});
