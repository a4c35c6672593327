// Installs the development dependencies when they are missing or older than the lock file.
// Plain JavaScript, because on a fresh clone nothing is there yet to run TypeScript.
import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';

/** @type {(path: string) => Record<string, { version?: string, optional?: boolean }>} */
const packagesIn = (path) => {
  try {
    return JSON.parse(readFileSync(path, 'utf8')).packages;
  } catch {
    return {};
  }
};

const installed = packagesIn('node_modules/.package-lock.json');
const isComplete = Object.entries(packagesIn('package-lock.json')).every(
  ([path, { version, optional }]) =>
    path === '' || optional || installed[path]?.version === version,
);

if (!isComplete) {
  console.error('Installing the development dependencies (npm ci)...');
  const flags = '--include=dev --ignore-scripts --loglevel=error';
  process.exitCode = spawnSync(`npm ci ${flags}`, { shell: true, stdio: 'inherit' }).status ?? 1;
}
