// Skips the rest of a file once a test has failed, because one failure is enough to kill a mutant.
// This is CommonJS because Stryker loads it with `require`.
const { TestEnvironment } = module.require('jest-environment-node');

module.exports = class extends TestEnvironment {
  #hasFailed = false;

  handleTestEvent({ name, test }) {
    if (name === 'test_done' && test.errors.length > 0) this.#hasFailed = true;
    if (name === 'test_start' && this.#hasFailed) test.mode = 'skip';
  }
};
