// Runs the installers and the peers as child processes.
import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';

export const here = (path: string) => fileURLToPath(new URL(path, import.meta.url));

/** What a command prints. If it fails, the error has its stdout too, where Maven explains itself. */
export async function exec([command, ...args]: string[], options = {}) {
  try {
    const { stdout } = await promisify(execFile)(command, args, { ...options, encoding: 'utf8' });
    return stdout;
  } catch (error) {
    throw new Error(`${error.message}\n${error.stdout ?? ''}`, { cause: error });
  }
}

/** Under the test's own limit, so that a peer that hangs is ended and its output shown. */
const RUN_TIMEOUT_MS = 55_000;

/** The user's own settings for tracers, AWS and proxies could point a peer at a real service. */
const USER_SETTING = /^(OTEL|AWS|_?DD|DATADOG|SENTRY)_|_PROXY$|^_X_AMZN_TRACE_ID$|^NODE_OPTIONS$/i;

export function environmentWith(settings: Record<string, string>) {
  const inherited = Object.entries(process.env).filter(([name]) => !USER_SETTING.test(name));
  return { ...Object.fromEntries(inherited), AWS_EC2_METADATA_DISABLED: 'true', ...settings };
}

/** Runs a peer to its end, and returns each line of JSON that it printed. */
export async function runPeer(command: string[], settings = {}) {
  const output = await exec(command, { env: environmentWith(settings), timeout: RUN_TIMEOUT_MS });
  const lines = output.match(/^\{.*/gm) ?? [];
  return lines.map((line) => JSON.parse(line));
}

/** Starts a service that prints its port once it is ready. Its errors go to this process's stderr. */
export async function startService([command, ...args]: string[], settings = {}) {
  const child = spawn(command, args, {
    env: environmentWith(settings),
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  const exited = once(child, 'exit');
  const tooLate = setTimeout(() => child.kill(), RUN_TIMEOUT_MS);
  const [printed] = await Promise.race([once(child.stdout, 'data'), exited]);
  clearTimeout(tooLate);

  async function stop() {
    child.kill();
    await exited;
  }

  const port = Buffer.isBuffer(printed) && Number(printed.toString());
  if (port) return { port, stop };
  await stop();
  throw new Error(`${args[0]} did not start: ${printed}`);
}
