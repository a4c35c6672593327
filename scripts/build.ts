// Builds dist/: each entry point as an ES module and as CommonJS, over one set of declarations.
import { execFileSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { resolve, sep } from 'node:path';
import { type Plugin, rollup } from 'rollup';

const manifest = JSON.parse(readFileSync('package.json', 'utf8')) as { exports: object };
const adapters = Object.keys(manifest.exports).flatMap(
  (path) => /^\.\/(?!kit$)(\w+)$/.exec(path)?.[1] ?? [],
);
const sources: [entry: string, path: string][] = [
  ['index', 'src/index.js'],
  ['kit', 'src/kit.js'],
  ...adapters.map((name): [string, string] => [name, `adapters/${name}/index.js`]),
];

async function bundle(name: string, input: string, plugins: Plugin[] = []): Promise<void> {
  const build = await rollup({ input, plugins, external: /^(?:node:|@)/ });
  for (const format of ['esm', 'cjs'] as const) {
    await build.write({ file: `dist/${format}/${name}.js`, format, generatedCode: 'es2015' });
  }
}

rmSync('dist', { recursive: true, force: true });
mkdirSync('.cache', { recursive: true });
const compiled = resolve(mkdtempSync('.cache/build-'));
try {
  const tsc = createRequire(import.meta.url).resolve('typescript/bin/tsc');
  execFileSync(process.execPath, [tsc, '-p', 'tsconfig.build.json', '--outDir', compiled], {
    stdio: 'inherit',
  });

  // Node takes about a millisecond for each file that it loads. So all of src/ becomes one file,
  // and each entry point one more, with its own copy of what it shares with other adapters.
  const src = resolve(compiled, 'src');
  const modules = readdirSync(src, { recursive: true, encoding: 'utf8' })
    .filter((file) => file.endsWith('.js'))
    .map((file) => `export * from './src/${file}';`);
  writeFileSync(`${compiled}/core.js`, modules.join('\n'));
  await bundle('core', `${compiled}/core.js`);

  const fromCore: Plugin = {
    name: 'from-core',
    resolveId: (id, importer) =>
      importer && id.startsWith('.') && resolve(importer, '..', id).startsWith(src + sep)
        ? { id: './core.js', external: 'absolute' }
        : null,
  };
  for (const [entry, path] of sources) await bundle(entry, `${compiled}/${path}`, [fromCore]);
} finally {
  rmSync(compiled, { recursive: true });
}

// A class with private members is only compatible with its own declaration, so `import` and
// `require` get the same one. It is CommonJS, which both can refer to.
writeFileSync('dist/cjs/package.json', '{ "type": "commonjs", "sideEffects": false }\n');
for (const [entry, path] of sources) {
  // The import lets TypeScript name the core's types for a user who imports an adapter alone.
  writeFileSync(
    `dist/cjs/${entry}.d.ts`,
    `import './index.js';\nexport * from './types/${path}';\n`,
  );
  writeFileSync(`dist/esm/${entry}.d.ts`, `export * from '../cjs/${entry}.js';\n`);
}
