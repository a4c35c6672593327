// What it costs to have the library at all: the time to load it, and its size in a bundle.
import { buildSync } from 'esbuild';
import { execFileSync } from 'node:child_process';
import { gzipSync } from 'node:zlib';
import { INSTRUMENTATIONS } from './support/peers.js';
import { median, publish, rounded } from './support/report.js';

const ROUNDS = 21;
type Loader = 'require' | 'import';

/** In a new process, where a module that does nothing has paid for starting the loader. */
function loadMillis(loader: Loader, names: string[]): number {
  const load = (name: string): string =>
    loader === 'import' ? `await import('${name}');` : `require('${name}');`;
  const script = `${load('./bench/support/empty.cjs')}
    const start = process.hrtime.bigint();
    ${names.map(load).join('')}
    const end = process.hrtime.bigint();
    console.log(Number(end - start) / 1e6);`;
  const type = `--input-type=${loader === 'import' ? 'module' : 'commonjs'}`;
  return Number(execFileSync(process.execPath, [type, '-e', script], { encoding: 'utf8' }));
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

const rows = Object.entries(INSTRUMENTATIONS).flatMap(([adapter, [peer]]) => {
  const ours = ['trace-carrier', `trace-carrier/${adapter}`];
  return (['require', 'import'] as const).map((loader) => {
    const rounds = Array.from({ length: ROUNDS }, () => ({
      ours: loadMillis(loader, ours),
      peer: loadMillis(loader, [peer]),
    }));
    return {
      adapter,
      loader,
      'ours ms': rounded(median(rounds.map((round) => round.ours))),
      'OpenTelemetry ms': rounded(median(rounds.map((round) => round.peer))),
      share: rounded(median(rounds.map((round) => round.ours / round.peer)), 2),
      'gzipped bytes': gzippedBytes(ours),
    };
  });
});
publish('load', rows);
