// Bundles today's source, or that of a release, so that plain Node can load it.
import { build } from 'esbuild';
import { execFileSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

/** The root of the repository, which holds today's source. */
export const TODAY = fileURLToPath(new URL('../../..', import.meta.url));

/** A temporary folder inside the repository, so that its bundles find the client packages. */
export class Workspace {
  readonly #folder: string;
  #bundles = 0;

  constructor() {
    const cache = join(TODAY, '.cache');
    mkdirSync(cache, { recursive: true });
    this.#folder = mkdtempSync(join(cache, 'compat-'));
  }

  /** Unpacks the archived source of a release, and returns its root. */
  unpack(archive: URL): string {
    const root = mkdtempSync(join(this.#folder, 'release-'));
    execFileSync('tar', ['-xzf', fileURLToPath(archive), '-C', root]);
    return root;
  }

  /** Bundles `entry`, in which `trace-carrier` means the source under `root`. Returns the path. */
  async bundle(entry: URL, root: string): Promise<string> {
    const outfile = join(this.#folder, `bundle-${this.#bundles++}.mjs`);
    await build({
      entryPoints: [fileURLToPath(entry)],
      tsconfig: join(root, 'tsconfig.json'),
      bundle: true,
      packages: 'external',
      platform: 'node',
      format: 'esm',
      logLevel: 'silent',
      outfile,
    });
    return outfile;
  }

  remove(): void {
    rmSync(this.#folder, { recursive: true });
  }
}
