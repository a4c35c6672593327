// The release and today's source, loaded into one process, act as one library.
import { afterAll, beforeAll, describe, expect, test } from '@jest/globals';
import { TODAY, Workspace } from '../support/bundle.js';
import { outcomesOf } from '../support/checks.js';
import { checks } from './copies/checks.js';

let workspace;
let main;
const bundles = {};

beforeAll(async () => {
  workspace = new Workspace();
  const library = new URL('library.ts', import.meta.url);
  const release = workspace.unpack(new URL('source.tar.gz', import.meta.url));
  bundles['the release'] = await workspace.bundle(library, release);
  bundles["today's source"] = await workspace.bundle(library, TODAY);
  main = await workspace.bundle(new URL('copies/main.ts', import.meta.url), TODAY);
});
afterAll(() => workspace.remove());

describe.each([
  ['the release', "today's source"],
  ["today's source", 'the release'],
])('%s is loaded before %s', (first, second) => {
  let outcomes;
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
