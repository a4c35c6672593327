// Left to itself, Stryker has Jest load every test file for every mutant. This runner leaves out the
// files in which no test covers the mutant, and stops at the first file that fails.
import JestRunner from 'jest-runner';

/** By path, what the earlier runs in this process have shown of a file. */
const known = new Map();

/** The time that a file is expected to take for each failure that it finds. */
function priceOf({ path }) {
  const { runtime = 0, failureRate = 0 } = known.get(path) ?? {};
  return runtime / (failureRate + 0.05);
}

export default class extends (JestRunner.default ?? JestRunner) {
  #pattern;

  constructor(globalConfig, context) {
    super(globalConfig, context);
    this.#pattern = new RegExp(globalConfig.testNamePattern ?? '', 'i');
  }

  async runTests(tests, watcher, options) {
    let hasFailed = false;
    this.on('test-file-failure', () => void (hasFailed = true));
    this.on('test-file-success', ([{ path }, { numFailingTests, perfStats, testResults }]) => {
      hasFailed ||= numFailingTests > 0;
      const earlierRate = known.get(path)?.failureRate ?? 0.5;
      known.set(path, {
        names: testResults.map(({ fullName }) => fullName),
        runtime: perfStats.runtime,
        // Neighbouring mutants tend to fail the same file, so the latest runs count most.
        failureRate: 0.7 * earlierRate + (numFailingTests > 0 ? 0.3 : 0),
      });
    });

    for (const test of tests.toSorted((one, other) => priceOf(one) - priceOf(other))) {
      const names = known.get(test.path)?.names;
      if (names && !names.some((name) => this.#pattern.test(name))) continue;
      await super.runTests([test], watcher, options);
      if (hasFailed) return;
    }
  }
}
