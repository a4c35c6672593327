import { existsSync } from 'node:fs';
import { mkdir, rename } from 'node:fs/promises';
import { join } from 'node:path';
import type { Site } from './broker.js';
import { requireProgram } from './debian.js';
import { cacheFolder } from './jars.js';
import { withProgress } from './report.js';
import { runToEnd } from './run.js';
import { temporaryFolder } from './temporary-folder.js';

/** The packages arrive beside `target` and are renamed into place, so that it is whole or absent. */
async function download(wanted: readonly string[], target: string, site: Site): Promise<void> {
  const pip = await requireProgram({ file: 'pip3', debianPackage: 'python3-pip' }, site);
  await mkdir(cacheFolder(), { recursive: true });
  const staging = await temporaryFolder(`${target}.partial-`);
  try {
    const files = join(staging.path, 'files');
    const args = ['install', '--only-binary=:all:', `--target=${files}`, ...wanted];
    await runToEnd({ file: pip, args }, staging.path, site.signal);
    await rename(files, target).catch((error: unknown) => {
      // Another launcher may have got there first, with the same release.
      if (!existsSync(target)) throw error;
    });
  } finally {
    await staging.remove();
  }
}

/** The folder of what `pip install` makes of `wanted`, downloaded from PyPI on first use. */
export async function requireFromPip(
  label: string,
  wanted: readonly string[],
  site: Site,
): Promise<string> {
  const target = join(cacheFolder(), label);
  if (!existsSync(target)) {
    await withProgress(`downloading ${label}`, () => download(wanted, target, site));
  }
  return target;
}
