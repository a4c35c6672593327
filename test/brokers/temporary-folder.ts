import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtemp, rm } from 'node:fs/promises';

export interface TemporaryFolder {
  readonly path: string;
  remove(): Promise<void>;
}

// Standard input closes when this process dies. The pause lets the folder's writers die too.
const JANITOR = 'read -r _; sleep 1; rm -rf -- "$1"';

/** Creates a folder that is removed even if this process is killed. */
export async function temporaryFolder(prefix: string): Promise<TemporaryFolder> {
  const path = await mkdtemp(prefix);
  const janitor = spawn('/bin/sh', ['-c', JANITOR, 'janitor', path], {
    detached: true,
    stdio: ['pipe', 'ignore', 'ignore'],
  });
  const dismissed = once(janitor, 'exit');
  return {
    path,
    async remove() {
      await rm(path, { recursive: true, force: true, maxRetries: 5 });
      janitor.kill('SIGKILL');
      await dismissed;
    },
  };
}
