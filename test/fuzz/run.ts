// Runs jsfuzz, a coverage-guided fuzzer, on target.ts. The argument is the time in seconds. The
// corpus, and any input that fails, are kept in .cache/fuzz. jsfuzz is plain JavaScript, whereas
// Jazzer.js has a binary that needs a newer C library than Debian 12's.
import { buildSync } from 'esbuild';
import { spawnSync } from 'node:child_process';
import { mkdirSync, writeFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { SEEDS } from './input.js';

const FOLDER = '.cache/fuzz';
const JSFUZZ = resolve('scripts/node_modules/jsfuzz/build/src/index.js');
const seconds = Number(process.argv[2] ?? 120);
if (!(seconds > 0)) throw new TypeError('The argument must be a number of seconds.');

mkdirSync(`${FOLDER}/corpus`, { recursive: true });
SEEDS.forEach((seed, index) => writeFileSync(`${FOLDER}/corpus/seed-${index}`, seed, 'latin1'));

buildSync({
  entryPoints: ['test/fuzz/target.ts'],
  outfile: `${FOLDER}/target.js`,
  bundle: true,
  platform: 'node',
  // This is the newest syntax that jsfuzz can instrument.
  target: 'es2018',
  // jsfuzz has no time limit of its own. It ends when the process that runs the target does.
  footer: { js: `setTimeout(() => process.exit(0), ${seconds * 1000});` },
});
writeFileSync(`${FOLDER}/package.json`, '{ "type": "commonjs" }\n');

// jsfuzz's versifier, a generator of text, can loop without end.
const args = [JSFUZZ, 'target.js', 'corpus', '--versifier=false'];
const { status } = spawnSync(process.execPath, args, {
  cwd: FOLDER,
  stdio: 'inherit',
});
process.exitCode = status ?? 1;
