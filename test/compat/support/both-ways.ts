// The child process of the tests in copies-suite.ts.
import { pathToFileURL } from 'node:url';
import type * as core from 'trace-carrier';
import { printOutcomes } from './checks.js';

interface Library {
  core: Pick<typeof core, 'current' | 'run'>;
}

async function load<Copy extends Library>(path: string): Promise<Copy> {
  const copy = (await import(pathToFileURL(path).href)) as Copy;
  // A copy may put off making the shared state until it is first used.
  copy.core.run(undefined, copy.core.current);
  return copy;
}

/** Loads the two bundles that the command line names, in that order, and runs each check both ways. */
export async function checkBothWays<Copy extends Library>(
  checks: Record<string, (one: Copy, other: Copy) => unknown>,
): Promise<void> {
  const [firstPath = '', secondPath = ''] = process.argv.slice(2);
  const first = await load<Copy>(firstPath);
  const second = await load<Copy>(secondPath);

  const bothWays: Record<string, () => unknown> = {};
  for (const [name, check] of Object.entries(checks)) {
    bothWays[`first: ${name}`] = () => check(first, second);
    bothWays[`second: ${name}`] = () => check(second, first);
  }
  await printOutcomes(bothWays);
}
