// The package's entry points. The exports of package.json are the one list of them.
import { readFileSync } from 'node:fs';

export interface EntryPoint {
  /** `index`, `kit`, or the folder of an adapter. The built files have this name. */
  name: string;
  /** What a user imports. */
  specifier: string;
  /** The path of its source, without an extension. */
  source: string;
}

function entryPointAt(subpath: string): EntryPoint {
  const name = subpath === '.' ? 'index' : subpath.slice('./'.length);
  const isInCore = name === 'index' || name === 'kit';
  return {
    name,
    specifier: `trace-carrier${subpath.slice('.'.length)}`,
    source: isInCore ? `src/${name}` : `adapters/${name}/index`,
  };
}

const manifestUrl = new URL('../package.json', import.meta.url);
const manifest = JSON.parse(readFileSync(manifestUrl, 'utf8')) as { exports: object };

export const ENTRY_POINTS: EntryPoint[] = Object.keys(manifest.exports)
  .filter((subpath) => subpath !== './package.json')
  .map(entryPointAt);
