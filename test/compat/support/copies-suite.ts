// The tests of a release and today's source in one process.
import { afterAll, beforeAll, describe, expect, test } from '@jest/globals';
import { TODAY, Workspace } from './bundle.js';
import { type Outcomes, outcomesOf } from './checks.js';

/** Declares a test for each of the checks, in each order of loading and in each direction. */
export function testCopies(release: URL, checks: object): void {
  let workspace: Workspace;
  let main: string;
  const bundles: Record<string, string> = {};

  beforeAll(async () => {
    workspace = new Workspace();
    const library = new URL('library.ts', release);
    const root = workspace.unpack(new URL('source.tar.gz', release));
    bundles['the release'] = await workspace.bundle(library, root);
    bundles["today's source"] = await workspace.bundle(library, TODAY);
    main = await workspace.bundle(new URL('copies/main.ts', release), TODAY);
  });
  afterAll(() => workspace.remove());

  describe.each([
    ['the release', "today's source"],
    ["today's source", 'the release'],
  ])('%s is loaded before %s', (first, second) => {
    let outcomes: Outcomes;
    beforeAll(async () => {
      outcomes = await outcomesOf(main, bundles[first], bundles[second]);
    });

    describe.each([
      [first, 'first'],
      [second, 'second'],
    ])('"one" is %s', (_, position) => {
      test.each(Object.keys(checks))('%s', (name) => {
        expect(outcomes[`${position}: ${name}`]).toBe('passed');
      });
    });
  });
}
