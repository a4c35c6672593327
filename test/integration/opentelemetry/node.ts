import { execFile } from 'node:child_process';
import { promisify } from 'node:util';

/** Runs Node with no flags but `args` and no OpenTelemetry settings but `env`. Gives its output. */
export async function runNode(args: string[], env = {}) {
  const inherited = Object.entries(process.env).filter(
    ([name]) => !/^(?:OTEL_|NODE_OPTIONS$)/.test(name),
  );
  const options = { env: { ...Object.fromEntries(inherited), ...env }, timeout: 55_000 };
  return (await promisify(execFile)(process.execPath, args, options)).stdout;
}

export const runExample = (name: string, env?) =>
  runNode(['--import', 'tsx', `examples/${name}.ts`], env);
