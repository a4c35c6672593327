// Runs named checks in a child process, away from Jest's module loader and its global object.
import { execFile } from 'node:child_process';
import { promisify } from 'node:util';

/** For each check, `'passed'` or the stack of the error that it threw. */
export type Outcomes = Record<string, string>;

/** The child's side: runs the checks in turn, and prints their outcomes. */
export async function printOutcomes(checks: Record<string, () => unknown>): Promise<void> {
  const outcomes: Outcomes = {};
  for (const [name, check] of Object.entries(checks)) {
    try {
      await check();
      outcomes[name] = 'passed';
    } catch (error) {
      outcomes[name] = (error as Error).stack ?? String(error);
    }
  }
  console.log(JSON.stringify(outcomes));
}

/** The parent's side: runs a script that calls `printOutcomes`. */
export async function outcomesOf(script: string, ...args: string[]): Promise<Outcomes> {
  const { stdout } = await promisify(execFile)(process.execPath, [script, ...args]);
  return JSON.parse(stdout) as Outcomes;
}
