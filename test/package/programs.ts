// Writes, bundles and runs a user's programs.
import { build } from 'esbuild';
import { copyFileSync, mkdtempSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { specifierOf, WITHOUT_PEERS } from './entry-points.js';
import { CHECKOUT, exec } from './sandbox.js';

type Loader = 'import' | 'require';

const BUNDLE = { bundle: true, minify: true, platform: 'node', logLevel: 'silent' } as const;

/** Puts a file of users/ into a project, and gives its new path. */
export function addFile(project: string, file: string, name = file) {
  copyFileSync(join(CHECKOUT, 'test/package/users', file), join(project, name));
  return join(project, name);
}

/** A program that loads the library with each loader, and runs the scenario. Gives its path. */
export function writeProgram(project: string, loaders: readonly Loader[]) {
  const isModule = loaders.includes('import');
  const load = (loader: Loader, name: string, specifier: string) =>
    loader === 'import'
      ? `import * as ${name} from '${specifier}';`
      : `const ${name} = require('${specifier}');`;
  const libraryBy = (loader: Loader) => [
    ...WITHOUT_PEERS.map((entry) => load(loader, entry, specifierOf(entry))),
    `${loader === 'import' ? 'export default' : 'module.exports ='} { ${WITHOUT_PEERS} };`,
  ];
  const fileOf = (loader: Loader) => (loader === 'import' ? './library.mjs' : './library.cjs');

  addFile(project, 'scenario.cjs');
  for (const loader of loaders) {
    writeFileSync(join(project, fileOf(loader)), libraryBy(loader).join('\n'));
  }
  const parts = {
    scenario: './scenario.cjs',
    first: fileOf(loaders[0]),
    second: fileOf(loaders.at(-1)),
  };
  const lines = Object.entries(parts).map(([name, file]) =>
    isModule ? `import ${name} from '${file}';` : load('require', name, file),
  );
  const program = join(project, isModule ? 'main.mjs' : 'main.cjs');
  writeFileSync(program, [...lines, 'scenario(first, second);'].join('\n'));
  return program;
}

/** Gives the path of the bundle, which is beside the project and so has no node_modules. */
export async function bundle(program: string, format: 'esm' | 'cjs') {
  const folder = mkdtempSync(join(program, '../../bundle-'));
  const outfile = join(folder, format === 'esm' ? 'bundle.mjs' : 'bundle.cjs');
  await build({ ...BUNDLE, entryPoints: [program], format, outfile });
  return outfile;
}

export const outputOf = async (program: string, ...args: string[]) =>
  JSON.parse(await exec(join(program, '..'), process.execPath, program, ...args));

/** The bytes of a minified, gzipped bundle with every export of these entry points. */
export async function gzippedSize(project: string, entries: string[]) {
  const contents = entries.map((name) => `export * as ${name} from '${specifierOf(name)}';`);
  const stdin = { contents: contents.join('\n'), resolveDir: project };
  const { outputFiles } = await build({ ...BUNDLE, stdin, format: 'esm', write: false });
  return gzipSync(outputFiles[0].contents).length;
}
