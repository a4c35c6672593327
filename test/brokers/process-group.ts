import { spawn, type IOType } from 'node:child_process';
import { constants } from 'node:os';
import type { Command } from './broker.js';

export interface ProcessGroup {
  /** Resolves when the command has ended, with its exit code as a shell would give it. */
  readonly exited: Promise<number>;
  /** Signals the command and all its descendants. */
  kill(signal: NodeJS.Signals): void;
}

type Stream = IOType | number;

// Nothing is ever written to descriptor 3, so `read` returns only when this process is gone. That
// ends the group even where no handler of ours can run: after SIGKILL, or Ctrl-C in a jest worker.
const TETHER = `
  (trap '' HUP INT TERM; read -r _ <&3; kill -s KILL 0) >/dev/null 2>&1 &
  exec "$@" 3<&-`;

export const exitCodeOf = (signal: NodeJS.Signals): number => 128 + constants.signals[signal];

/** Starts a command whose descendants outlive neither it nor this process. */
export function spawnGroup(
  { file, args, env }: Command,
  stdio: readonly [Stream, Stream, Stream],
): ProcessGroup {
  const child = spawn('/bin/sh', ['-c', TETHER, 'brokers', file, ...args], {
    detached: true,
    env: { ...process.env, ...env },
    stdio: [...stdio, 'pipe'],
  });
  let isRunning = true;

  const kill = (signal: NodeJS.Signals): void => {
    if (!isRunning || child.pid === undefined) return;
    try {
      process.kill(-child.pid, signal);
    } catch {
      // The group has already ended.
    }
  };

  const exited = new Promise<number>((resolve, reject) => {
    child.once('error', reject);
    child.once('exit', (code, signal) => {
      kill('SIGKILL');
      // From here on the system may give the id to another process.
      isRunning = false;
      resolve(signal ? exitCodeOf(signal) : (code ?? 1));
    });
  });

  return { exited, kill };
}
