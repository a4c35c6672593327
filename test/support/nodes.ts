// The Nodes that tests run on, beside the one on the PATH. Each is fetched at its first use.
import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, mkdtempSync, renameSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

const VERSIONS = { 22: '22.23.3', 24: '24.21.0', 26: '26.10.0' };
const CACHE = fileURLToPath(new URL('../../.cache', import.meta.url));
const BINARY = 'node_modules/node/bin/node';

/** A major version, or `path` for the Node that runs the tests. */
export type NodeName = keyof typeof VERSIONS | 'path';

/** Gives the path of that Node's executable. */
export function nodeOf(name: NodeName): string {
  if (name === 'path') return process.execPath;

  const folder = join(CACHE, `node-${VERSIONS[name]}`);
  if (!existsSync(join(folder, BINARY))) fetchNode(VERSIONS[name], folder);
  return join(folder, BINARY);
}

/** The folder gets its name only when it is whole, because two test files can ask at once. */
function fetchNode(version: string, folder: string) {
  mkdirSync(CACHE, { recursive: true });
  const partial = mkdtempSync(`${folder}-`);
  try {
    // The package's install script is what fetches the executable.
    const flags = ['--no-save', '--no-audit', '--no-fund', '--ignore-scripts=false'];
    execFileSync('npm', ['install', '--prefix', partial, ...flags, `node@${version}`]);
    const found = execFileSync(join(partial, BINARY), ['--version'], { encoding: 'utf8' }).trim();
    if (found !== `v${version}`) throw new Error(`node@${version} installed Node ${found}`);
    renameSync(partial, folder);
  } catch (error) {
    if (!existsSync(join(folder, BINARY))) throw error;
  } finally {
    rmSync(partial, { recursive: true, force: true });
  }
}
