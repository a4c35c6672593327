// npm run brokers -- <command>   runs the command with the brokers' addresses in its environment
// npm run brokers                prints the addresses and keeps the brokers up
// Either starts fewer brokers when `--only kafka,nats` comes first.
import { setTimeout as sleep } from 'node:timers/promises';
import { parseArguments } from './arguments.js';
import type { Command } from './broker.js';
import { launch, type Brokers } from './launch.js';
import { exitCodeOf, spawnGroup } from './process-group.js';
import { explain, report } from './report.js';

/** How long a signalled command has to end by itself. */
const GRACE_MS = 5_000;
const PARENT_POLL_MS = 250;
const HOUR_MS = 3_600_000;

const interruption = new AbortController();
const receivedSignal = (): NodeJS.Signals => interruption.signal.reason as NodeJS.Signals;

async function runCommand(command: Command): Promise<number> {
  const group = spawnGroup(command, ['inherit', 'inherit', 'inherit']);
  interruption.signal.addEventListener('abort', () => {
    group.kill(receivedSignal());
    setTimeout(() => group.kill('SIGKILL'), GRACE_MS).unref();
  });
  return group.exited;
}

/** Ends only by rejecting, on a signal. */
async function keepUp({ env }: Brokers): Promise<never> {
  for (const [name, value] of Object.entries(env)) console.log(`export ${name}=${value}`);
  report('ready; Ctrl-C stops them');
  for (;;) await sleep(HOUR_MS, undefined, { signal: interruption.signal });
}

async function main(words: readonly string[]): Promise<number> {
  const { kinds, command } = parseArguments(words);
  const [file, ...args] = command;
  const brokers = await launch(kinds, interruption.signal);
  try {
    return await (file ? runCommand({ file, args, env: brokers.env }) : keepUp(brokers));
  } finally {
    await brokers.stop();
  }
}

// The handlers stay installed: npm repeats a Ctrl-C, and the second must not cut the cleanup short.
for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP'] as const) {
  process.on(signal, () => interruption.abort(signal));
}

// npm passes a signal to the script's shell only, and some shells die without passing it on.
if (process.env.npm_lifecycle_event === 'brokers') {
  const parent = process.ppid;
  setInterval(() => {
    if (process.ppid !== parent) interruption.abort('SIGTERM');
  }, PARENT_POLL_MS).unref();
}

process.exitCode = await main(process.argv.slice(2)).catch((error: unknown) => {
  if (interruption.signal.aborted) return exitCodeOf(receivedSignal());
  report(explain(error));
  return 1;
});
