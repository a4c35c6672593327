// Runs Stryker, and fails unless the mutants that survive are exactly those in equivalents.js.
// `--force` tests every mutant again, whatever the last run found.
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { Stryker } from '../../scripts/stryker.js';
import equivalents from './equivalents.js';
import { functionsIn } from './functions.js';
import config from './stryker.config.js';

const oneLine = (code) => code.replace(/\s+/g, ' ').trim();

function codeAt(source, { start, end }) {
  const lines = source.split('\n').slice(start.line - 1, end.line);
  lines.push(lines.pop().slice(0, end.column - 1));
  return lines.join('\n').slice(start.column - 1);
}

/** Each mutant, with its change in the form that equivalents.js has. */
function mutantsIn([file, { source, mutants }]) {
  const functions = functionsIn(source);
  return mutants.map(({ location, replacement, status }) => {
    const { line } = location.start;
    const within = functions.find(({ first, last }) => first <= line && line <= last);
    const change = `${oneLine(codeAt(source, location))} -> ${oneLine(replacement)}`;
    return { file, line, status, mutant: within ? `${within.name}: ${change}` : change };
  });
}

/**
 * Stryker cannot see which tests cover code that runs while a module loads, so it would never offer
 * a survivor there to a new test.
 */
function forgetStaticSurvivors(path) {
  if (!existsSync(path)) return;
  const earlier = JSON.parse(readFileSync(path, 'utf8'));
  for (const file of Object.values(earlier.files)) {
    file.mutants = file.mutants.filter((each) => !each.static || each.status === 'Killed');
  }
  writeFileSync(path, JSON.stringify(earlier));
}

forgetStaticSurvivors(config.incrementalFile);
const force = process.argv.includes('--force');
await new Stryker({ ...config, force }).runMutationTest();

const report = JSON.parse(readFileSync(config.jsonReporter.fileName, 'utf8'));
const mutants = Object.entries(report.files).flatMap(mutantsIn);
const unused = Object.entries(equivalents).flatMap(([file, groups]) =>
  groups.flatMap((group) => group.mutants.map((mutant) => ({ file, mutant }))),
);

const counts = {};
const problems = [];
for (const { file, line, status, mutant } of mutants) {
  let outcome = status;
  // With a runtime error, the mutant has made a test file fail while it was loading.
  if (!['Killed', 'Timeout', 'RuntimeError', 'Ignored'].includes(status)) {
    // An entry excuses one mutant, even if a function has the same code twice.
    const at = unused.findIndex((entry) => entry.file === file && entry.mutant === mutant);
    if (at === -1) {
      problems.push(`${status} at ${file}:${line}\n  ${mutant}`);
    } else {
      unused.splice(at, 1);
      outcome = 'Equivalent';
    }
  }
  counts[outcome] = (counts[outcome] ?? 0) + 1;
}
for (const { file, mutant } of unused) {
  problems.push(`Listed as equivalent, but killed or gone, in ${file}\n  ${mutant}`);
}

console.log(`${mutants.length} mutants:`, counts);
if (problems.length > 0) {
  console.error(problems.join('\n'));
  console.error('Give each survivor a unit test, or a reason in test/mutation/equivalents.js.');
  process.exitCode = 1;
}
