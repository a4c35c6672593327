// Makes the tests for a file of programs. The bare run is the oracle for the traced ones.
import { beforeAll, describe, expect, test } from '@jest/globals';
import { createRequire } from 'node:module';
import { resolve } from 'node:path';
import { runAll } from './run.js';
import type { Broker, Program, Run, Way } from './types.js';
import { isByHand, WAYS_WITH_SPANS } from './types.js';

const ONE_WARNING = [expect.stringMatching(/^TraceCarrierWarning/)];

function expectItsPoint({ bare, ownProcess }: Program, { outcome, warnings }: Run) {
  const exit = ownProcess ? { exit: { code: 0, byItself: true } } : {};
  expect(Object.keys(bare)).not.toEqual([]);
  if (!bare.threw) expect(outcome.threw).toBeUndefined();
  expect(outcome).toMatchObject({ finished: true, uncaught: [], ...exit, ...bare });
  expect(warnings).toEqual([]);
}

function expectTracing(program: Program, way: Way, { spans, carried, warnings }: Run) {
  if (isByHand(way) && program.mayGoUntracedByHand && warnings.length > 0) {
    expect({ spans, carried, warnings }).toEqual({
      spans: {},
      carried: carried.map(() => false),
      warnings: ONE_WARNING,
    });
    return;
  }
  expect(Object.keys(program.spans)).not.toEqual([]);
  expect({ spans, carried, warnings }).toEqual({
    spans: way === 'plain' ? {} : program.spans,
    carried: carried.map(() => !program.losesTrace),
    warnings: program.losesTrace ? ONE_WARNING : [],
  });
}

/** If the variable PROGRAM is set, only the programs whose titles contain it are run. */
export function compareWays(path: string, connect: () => Promise<Broker>, ways = WAYS_WITH_SPANS) {
  const file = resolve(path);
  const all: Program[] = createRequire(import.meta.url)(file);
  const programs = all.filter(({ title }) => title.includes(process.env.PROGRAM ?? ''));

  let results: Awaited<ReturnType<typeof runAll>>;
  beforeAll(async () => {
    expect(new Set(all.map(({ title }) => title)).size).toBe(all.length);
    expect(programs).not.toEqual([]);
    results = await runAll(file, programs, ['bare', ...ways], await connect());
  }, 400_000);

  for (const program of programs) {
    describe(program.title, () => {
      test('bare', () => expectItsPoint(program, results.runOf(program, 'bare')));

      test.each(ways)('%s', (way) => {
        const run = results.runOf(program, way);
        expect(run.outcome).toEqual(results.runOf(program, 'bare').outcome);
        expectTracing(program, way, run);
      });
    });
  }

  if (programs.every(({ ownProcess }) => ownProcess)) return;
  test('the processes that programs share end by themselves, with no stray error or warning', () => {
    expect(results.endings).not.toEqual([]);
    for (const ending of results.endings) {
      expect(ending).toEqual({ code: 0, byItself: true, warnings: [], uncaught: [] });
    }
  });
}
