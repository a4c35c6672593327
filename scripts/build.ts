// Builds dist/: each entry point as an ES module and as CommonJS, over one set of declarations.
import { execFileSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { rollup } from 'rollup';

const manifest = JSON.parse(readFileSync('package.json', 'utf8')) as { exports: object };
const adapters = Object.keys(manifest.exports).flatMap(
  (path) => /^\.\/(\w+)$/.exec(path)?.[1] ?? [],
);
const sources: [entry: string, path: string][] = [
  ['index', 'src/index.js'],
  ...adapters.map((name): [string, string] => [name, `adapters/${name}/index.js`]),
];

rmSync('dist', { recursive: true, force: true });
mkdirSync('.cache', { recursive: true });
const compiled = mkdtempSync('.cache/build-');
try {
  const tsc = createRequire(import.meta.url).resolve('typescript/bin/tsc');
  execFileSync(process.execPath, [tsc, '-p', 'tsconfig.build.json', '--outDir', compiled], {
    stdio: 'inherit',
  });

  // Node takes about a millisecond for each file that it loads, so the core is one file.
  const bundle = await rollup({
    input: Object.fromEntries(sources.map(([entry, path]) => [entry, `${compiled}/${path}`])),
    external: /^(?:node:|@)/,
  });
  for (const format of ['esm', 'cjs'] as const) {
    await bundle.write({
      dir: `dist/${format}`,
      format,
      chunkFileNames: 'shared/[name].js',
      manualChunks: (id) => (id.includes(`${compiled}/src/`) ? 'core' : undefined),
      minifyInternalExports: false,
      hoistTransitiveImports: false,
      generatedCode: 'es2015',
    });
  }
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
