// The installed package under Bun and Deno, in the program that test/package runs under Node.
import { afterAll, beforeAll, describe, expect, test } from '@jest/globals';
import { join } from 'node:path';
import { seenWith } from '../package/installed.js';
import { writeProgram } from '../package/programs.js';
import { CHECKOUT, exec, INSTALL_TIMEOUT_MS, Sandbox } from '../package/sandbox.js';

const FOLDER = join(CHECKOUT, 'test/versions');
const sandbox = new Sandbox();
let project: string;

beforeAll(async () => {
  // The set-up runs no install script. Those of these two put the platform's binary in its place.
  await exec(FOLDER, 'npm', 'rebuild', '--ignore-scripts=false', 'bun', 'deno');
  project = await sandbox.install(await sandbox.pack());
}, INSTALL_TIMEOUT_MS);
afterAll(() => sandbox.remove());

describe.each([
  ['bun', ['run', '--no-install']],
  ['deno', ['run', '--allow-read', '--no-remote']],
])('under %s', (runtime, args) => {
  test.each([[['import']], [['require']], [['import', 'require']]] as const)(
    'the package works as one library when loaded by %j',
    async (loaders) => {
      const binary = join(FOLDER, 'node_modules/.bin', runtime);
      const output = await exec(project, binary, ...args, writeProgram(project, loaders));
      expect(JSON.parse(output)).toEqual(seenWith(loaders.length));
    },
  );
});
