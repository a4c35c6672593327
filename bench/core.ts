// The library beside its peers: the same work on the same inputs, all in one process.
// The argument, if there is one, is the dist/ folder of another build, which is then timed too.
// `--only` takes a regular expression, and runs the rows whose names match it.
import assert from 'node:assert/strict';
import { cpSync } from 'node:fs';
import { resolve } from 'node:path';
import { parseArgs } from 'node:util';
import * as core from 'trace-carrier';
import * as kafkajs from 'trace-carrier/kafkajs';
import * as opentelemetry from 'trace-carrier/opentelemetry';
import { BRIDGE } from './core/bridge.js';
import { type Case, type Contest, contestOf, type Library } from './core/case.js';
import { MALFORMED, PROPAGATION } from './core/propagation.js';
import { HANDLER, SEND } from './core/wrappers.js';
import { publish, rounded } from './support/report.js';
import { timeInTurns } from './support/time.js';

export interface CoreRow {
  work: string;
  'ours ns': number;
  peer: string;
  'peer ns': number;
  'times as fast': number;
  'other build ns'?: number;
}

const WARM_UP_PASSES = 20;

/**
 * The build is copied into this package, where it finds OpenTelemetry's API and counts as ES modules.
 * Elsewhere tsx may rewrite it as CommonJS, which makes its handler twice as slow.
 */
async function loadBuild(dist: string): Promise<Library> {
  const copy = resolve('.cache/bench/other');
  cpSync(resolve(dist, 'esm'), copy, { recursive: true });
  return {
    core: (await import(`${copy}/index.js`)) as Library['core'],
    kafkajs: (await import(`${copy}/kafkajs.js`)) as Library['kafkajs'],
    opentelemetry: (await import(`${copy}/opentelemetry.js`)) as Library['opentelemetry'],
  };
}

async function rowOf({ name, operations, passes }: Contest): Promise<CoreRow> {
  const { ours = NaN, other, ...peers } = await timeInTurns(passes);
  const [peer, fastest] = Object.entries(peers).reduce((a, b) => (a[1] < b[1] ? a : b));
  return {
    work: name,
    'ours ns': rounded(ours / operations),
    peer,
    'peer ns': rounded(fastest / operations),
    'times as fast': rounded(fastest / ours, 2),
    ...(other && { 'other build ns': rounded(other / operations) }),
  };
}

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: { only: { type: 'string', default: '' } },
});
const only = new RegExp(values.only);

const libraries: Record<string, Library> = { ours: { core, kafkajs, opentelemetry } };
if (positionals[0]) libraries.other = await loadBuild(positionals[0]);

function contestsOf<Input>(cases: Case<Input>[]): Contest[] {
  return cases.filter(({ name }) => only.test(name)).map((each) => contestOf(each, libraries));
}

async function rowsOf(contests: Contest[]): Promise<CoreRow[]> {
  // Every case runs before any is timed, so that the code has seen mixed shapes, as in an application.
  for (let round = 0; round < WARM_UP_PASSES; round++) {
    for (const { passes } of contests) Object.values(passes).forEach((pass) => pass());
  }

  const rows: CoreRow[] = [];
  for (const contest of contests) rows.push(await rowOf(contest));
  return rows;
}

const rows = await rowsOf([
  ...contestsOf(PROPAGATION),
  ...contestsOf([SEND]),
  ...contestsOf([HANDLER]),
  ...contestsOf(MALFORMED),
]);
// These come last, so that the other rows time code which has never met the bridge.
rows.push(...(await rowsOf(contestsOf(BRIDGE))));
assert(rows.length > 0, `no row matches --only ${values.only}`);
// The chart is drawn from a whole run.
publish(values.only ? 'core-part' : 'core', rows);
