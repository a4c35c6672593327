// The package's entry points. The exports of package.json are the one list of them.
import { existsSync, readFileSync } from 'node:fs';

export interface EntryPoint {
  /** `index`, `kit`, or the folder of an adapter or an integration. The built files have this name. */
  name: string;
  /** What a user imports. */
  specifier: string;
  /** The path of its source, without an extension. */
  source: string;
}

function sourceOf(name: string): string {
  if (name === 'index' || name === 'kit') return `src/${name}`;
  const isAdapter = existsSync(new URL(`../adapters/${name}/index.ts`, import.meta.url));
  return `${isAdapter ? 'adapters' : 'integrations'}/${name}/index`;
}

function entryPointAt(subpath: string): EntryPoint {
  const name = subpath === '.' ? 'index' : subpath.slice('./'.length);
  return {
    name,
    specifier: `trace-carrier${subpath.slice('.'.length)}`,
    source: sourceOf(name),
  };
}

const manifestUrl = new URL('../package.json', import.meta.url);
const manifest = JSON.parse(readFileSync(manifestUrl, 'utf8')) as { exports: object };

export const ENTRY_POINTS: EntryPoint[] = Object.keys(manifest.exports)
  .filter((subpath) => subpath !== './package.json')
  .map(entryPointAt);
