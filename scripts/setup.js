// Installs the development dependencies when they are missing or older than the lock file: those
// of the root, and of each folder given as an argument. The folders have manifests of their own so
// that nobody installs what only the recipes, the benchmarks or one test suite need.
// Plain JavaScript, because on a fresh clone nothing is there yet to run TypeScript.
import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';

/** @type {(path: string) => Record<string, { version?: string, optional?: boolean }>} */
const packagesIn = (path) => JSON.parse(readFileSync(path, 'utf8')).packages;

/** @type {(folder: string) => boolean} */
function isInstalled(folder) {
  const wanted = packagesIn(join(folder, 'package-lock.json'));
  const record = join(folder, 'node_modules/.package-lock.json');
  if (!existsSync(record)) return false;

  const installed = packagesIn(record);
  return Object.entries(wanted).every(
    ([path, { version, optional }]) =>
      path === '' || optional || installed[path]?.version === version,
  );
}

for (const folder of ['.', ...process.argv.slice(2)]) {
  if (isInstalled(folder)) continue;

  console.error(`Installing the dependencies of ${join(folder, 'package.json')} (npm ci)...`);
  const flags = '--include=dev --ignore-scripts --no-audit --no-fund --loglevel=error';
  const { status } = spawnSync(`npm ci ${flags}`, { cwd: folder, shell: true, stdio: 'inherit' });
  if (status !== 0) process.exit(status ?? 1);
}
