// Loads two bundles of library.ts, in the order given, and runs every check both ways.
import { pathToFileURL } from 'node:url';
import { printOutcomes } from '../../support/checks.js';
import { checks, type Copy } from './checks.js';

async function load(path: string): Promise<Copy> {
  const copy = (await import(pathToFileURL(path).href)) as Copy;
  // A copy may put off making the shared state until it is first used.
  copy.core.run(undefined, copy.core.current);
  return copy;
}

const [firstPath = '', secondPath = ''] = process.argv.slice(2);
const first = await load(firstPath);
const second = await load(secondPath);

const bothWays: Record<string, () => unknown> = {};
for (const [name, check] of Object.entries(checks)) {
  bothWays[`first: ${name}`] = () => check(first, second);
  bothWays[`second: ${name}`] = () => check(second, first);
}
await printOutcomes(bothWays);
