// A program that was written against the release still compiles, and still works.
import { afterAll, beforeAll, describe, expect, test } from '@jest/globals';
import { spawnSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { TODAY, Workspace } from '../support/bundle.js';
import { outcomesOf } from '../support/checks.js';
import { steps } from './program/index.js';

const PROGRAM = fileURLToPath(new URL('program', import.meta.url));
const EXPORTS = JSON.parse(readFileSync(new URL('exports.json', import.meta.url), 'utf8'));

test("the program compiles against today's types", () => {
  const tsc = createRequire(import.meta.url).resolve('typescript/bin/tsc');
  const { stdout, status } = spawnSync(process.execPath, [tsc, '-p', PROGRAM], {
    encoding: 'utf8',
  });
  expect(stdout).toBe('');
  expect(status).toBe(0);
}, 180_000);

describe('the program runs', () => {
  let workspace;
  const main = new URL('program/main.ts', import.meta.url);
  let today;

  beforeAll(async () => {
    workspace = new Workspace();
    today = await outcomesOf(await workspace.bundle(main, TODAY));
  });
  afterAll(() => workspace.remove());

  test.each(Object.keys(steps))('%s', (name) => {
    expect(today[name]).toBe('passed');
  });

  test('on the release too, so it asks for nothing newer', async () => {
    const release = workspace.unpack(new URL('source.tar.gz', import.meta.url));
    const outcomes = await outcomesOf(await workspace.bundle(main, release));
    expect(outcomes).toEqual(
      Object.fromEntries(Object.keys(steps).map((name) => [name, 'passed'])),
    );
  });
});

/** The names that a file of the program imports from `entryPoint` and then mentions in its code. */
function namesUsedFrom(entryPoint) {
  const importList = new RegExp(`^import (?:type )?\\{([^}]*)\\} from '${entryPoint}';`, 'm');
  const files = readdirSync(PROGRAM).filter((file) => file.endsWith('.ts'));
  return files.flatMap((file) => {
    const source = readFileSync(join(PROGRAM, file), 'utf8');
    const imported = importList.exec(source)?.[1].match(/\w+/g) ?? [];
    const code = source.replace(/^import [^;]*;|\/\/.*|\/\*[^]*?\*\//gm, '');
    return imported.filter((name) => new RegExp(`(?<![.\\w])${name}\\b`).test(code));
  });
}

describe.each(Object.keys(EXPORTS))('%s', (entryPoint) => {
  const { values, types } = EXPORTS[entryPoint];

  // A type that the program imports is still exported if the program compiles.
  test('the program uses every released name', () => {
    const used = namesUsedFrom(entryPoint);
    expect([...values, ...types].filter((name) => !used.includes(name))).toEqual([]);
  });

  test('every released value is still exported', async () => {
    const today = await import(entryPoint);
    expect(values.filter((name) => today[name] === undefined)).toEqual([]);
  });

  // test/package loads the built entry points, by import and by require.
  test('the package still offers it', () => {
    const manifest = JSON.parse(readFileSync(join(TODAY, 'package.json'), 'utf8'));
    expect(Object.keys(manifest.exports)).toContain(entryPoint.replace('trace-carrier', '.'));
  });
});
