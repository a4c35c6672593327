// What it costs to have the library at all: the time to load it, and its size in a bundle.
import { buildSync } from 'esbuild';
import { execFileSync } from 'node:child_process';
import { mkdirSync, writeFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { INSTRUMENTATIONS } from './support/peers.js';
import { median, publish, rounded } from './support/report.js';

const ROUNDS = 21;
const FOLDER = '.cache/bench';
type Loader = 'require' | 'import';

/** A package of the same shape as ours, with nothing in it: what Node's loader takes by itself. */
function writeEmptyPackage(): void {
  const folder = `${FOLDER}/node_modules/empty`;
  mkdirSync(folder, { recursive: true });
  const entry = (name: string): object => ({ import: `./${name}.mjs`, require: `./${name}.cjs` });
  const exports = { '.': entry('index'), './adapter': entry('adapter') };
  writeFileSync(`${folder}/package.json`, JSON.stringify({ exports }));
  for (const name of ['index', 'adapter', 'core', 'first']) {
    const isLeaf = name === 'core' || name === 'first';
    writeFileSync(`${folder}/${name}.mjs`, isLeaf ? '' : "import './core.mjs';");
    writeFileSync(`${folder}/${name}.cjs`, isLeaf ? '' : "require('./core.cjs');");
  }
}

/** In a new process, where a first, empty module has paid for starting the loader. */
function loadMillis(loader: Loader, names: string[]): number {
  const load = (name: string): string =>
    loader === 'import' ? `await import('${name}');` : `require('${name}');`;
  const script = `${load('./node_modules/empty/first.cjs')}
    const start = process.hrtime.bigint();
    ${names.map(load).join('')}
    const end = process.hrtime.bigint();
    console.log(Number(end - start) / 1e6);`;
  const type = `--input-type=${loader === 'import' ? 'module' : 'commonjs'}`;
  const options = { cwd: FOLDER, encoding: 'utf8' } as const;
  return Number(execFileSync(process.execPath, [type, '-e', script], options));
}

function gzippedBytes(names: string[]): number {
  const contents = names.map((name, index) => `export * as m${index} from '${name}';`).join('');
  const { outputFiles } = buildSync({
    stdin: { contents, resolveDir: '.' },
    tsconfig: 'bench/tsconfig.json',
    bundle: true,
    minify: true,
    platform: 'node',
    format: 'esm',
    write: false,
  });
  return gzipSync(outputFiles[0]?.contents ?? '', { level: 9 }).length;
}

writeEmptyPackage();
const rows = Object.entries(INSTRUMENTATIONS).flatMap(([adapter, [peer]]) => {
  const ours = ['trace-carrier', `trace-carrier/${adapter}`];
  return (['require', 'import'] as const).map((loader) => {
    const rounds = Array.from({ length: ROUNDS }, () => ({
      ours: loadMillis(loader, ours),
      empty: loadMillis(loader, ['empty', 'empty/adapter']),
      peer: loadMillis(loader, [peer]),
    }));
    return {
      adapter,
      loader,
      'ours ms': rounded(median(rounds.map((round) => round.ours))),
      'empty ms': rounded(median(rounds.map((round) => round.empty))),
      'OpenTelemetry ms': rounded(median(rounds.map((round) => round.peer))),
      share: rounded(median(rounds.map((round) => round.ours / round.peer)), 2),
      'gzipped bytes': gzippedBytes(ours),
    };
  });
});
publish('load', rows);
