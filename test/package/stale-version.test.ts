// The script of `npm run check:docs`, run on a small project whose version is 1.2.0.
import { expect, test } from '@jest/globals';
import { spawnSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';

const SCRIPT = fileURLToPath(new URL('../../scripts/check-docs.ts', import.meta.url));
const TSX = pathToFileURL(createRequire(import.meta.url).resolve('tsx')).href;

const lockFile = (version, ofRoot) =>
  JSON.stringify({ version, packages: { '': { version: ofRoot } } });

const PROJECT = {
  'package.json': '{ "version": "1.2.0" }',
  'package-lock.json': lockFile('1.2.0', '1.2.0'),
  'tsconfig.all.json': '{}',
  'README.md': '```sh\nnpm install ./trace-carrier-1.2.0.tgz\n```\n',
  'CONTRIBUTING.md': '',
  'test/README.md': '',
  'docs/install.md': 'It is trace-carrier@1.2.0. The release before it was 1.1.0.\n',
  'test/compat/0a1b2c3/release.json': '{ "version": "1.1.0" }',
  'test/compat/support/bundle.ts': '',
};

function checkWith(changedFiles) {
  const folder = mkdtempSync(join(tmpdir(), 'trace-carrier-docs-'));
  try {
    for (const [path, text] of Object.entries({ ...PROJECT, ...changedFiles })) {
      mkdirSync(dirname(join(folder, path)), { recursive: true });
      writeFileSync(join(folder, path), text);
    }
    const { status, stderr } = spawnSync(process.execPath, ['--import', TSX, SCRIPT], {
      cwd: folder,
      encoding: 'utf8',
    });
    return { status, errors: stderr.split('\n').filter(Boolean) };
  } finally {
    rmSync(folder, { recursive: true });
  }
}

test('a new version that is named everywhere passes', () => {
  expect(checkWith({})).toEqual({ status: 0, errors: [] });
});

test('each mention of another version in the docs fails, in code and in prose', () => {
  const outcome = checkWith({
    'README.md': '```sh\ncp trace-carrier-1.2.0.tgz trace-carrier-1.1.0.tgz\n```\n',
    'docs/install.md': 'Install trace-carrier@1.1.0.\nOr trace-carrier-1.2.0-rc.1.tgz.\n',
  });
  expect(outcome).toEqual({
    status: 1,
    errors: [
      'README.md:2: trace-carrier-1.1.0.tgz is not version 1.2.0',
      'docs/install.md:1: trace-carrier@1.1.0 is not version 1.2.0',
      'docs/install.md:2: trace-carrier-1.2.0-rc.1.tgz is not version 1.2.0',
    ],
  });
});

test.each([
  [
    'the version of an earlier release',
    { 'test/compat/4d5e6f7/release.json': '{ "version": "1.2.0" }' },
    'package.json: 1.2.0 is the version of the release 4d5e6f7, so raise it',
  ],
  [
    'a release with no recorded version',
    { 'test/compat/4d5e6f7/exports.json': '{}' },
    "test/compat/4d5e6f7/release.json: the release's version is not recorded",
  ],
  [
    'a lock file of another version',
    { 'package-lock.json': lockFile('1.1.0', '1.2.0') },
    'package-lock.json: its version is not 1.2.0',
  ],
  [
    'a lock file whose root package has another version',
    { 'package-lock.json': lockFile('1.2.0', '1.1.0') },
    'package-lock.json: its version is not 1.2.0',
  ],
])('%s fails', (_, changedFiles, error) => {
  expect(checkWith(changedFiles)).toEqual({ status: 1, errors: [error] });
});
