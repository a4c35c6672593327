import { closeSync, openSync, readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Command, Server, Site } from './broker.js';
import { spawnGroup, type ProcessGroup } from './process-group.js';
import { lastLines } from './report.js';

export const START_TIMEOUT_MS = 180_000;
const POLL_MS = 50;

interface LoggedGroup extends ProcessGroup {
  output(): string;
  failure(what: string): Error;
}

// A file, unlike a pipe, never stalls a broker while the test that owns it is busy.
function spawnLogged(command: Command, folder: string): LoggedGroup {
  const name = basename(command.file);
  const path = join(folder, `${name}.log`);
  const log = openSync(path, 'w');
  const group = spawnGroup(command, ['ignore', log, log]);
  closeSync(log);
  const output = (): string => readFileSync(path, 'utf8');
  const failure = (what: string): Error => new Error(`${name} ${what}:\n${lastLines(output())}`);
  return { ...group, output, failure };
}

/** Runs a command to its end. Its output is shown only if it fails. */
export async function runToEnd(
  command: Command,
  folder: string,
  signal?: AbortSignal,
): Promise<void> {
  signal?.throwIfAborted();
  const group = spawnLogged(command, folder);
  const kill = (): void => group.kill('SIGKILL');
  signal?.addEventListener('abort', kill);
  const code = await group.exited;
  signal?.removeEventListener('abort', kill);
  signal?.throwIfAborted();
  if (code !== 0) throw group.failure(`exited with code ${code}`);
}

/** Starts a server and waits until it is ready. One that fails to get there is killed. */
export async function runUntilReady(server: Server, site: Site): Promise<ProcessGroup> {
  const group = spawnLogged(server, site.folder);
  const deadline = Date.now() + START_TIMEOUT_MS;
  try {
    while (!server.ready.test(group.output())) {
      const code = await Promise.race([group.exited, sleep(POLL_MS)]);
      site.signal.throwIfAborted();
      if (code !== undefined) throw group.failure(`exited with code ${code}`);
      if (Date.now() > deadline) throw group.failure(`was not ready in ${START_TIMEOUT_MS} ms`);
    }
    return group;
  } catch (error) {
    group.kill('SIGKILL');
    await group.exited;
    throw error;
  }
}
