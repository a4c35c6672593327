// The library beside its peers: the same work on the same inputs, all in one process.
// The argument, if there is one, is the dist/ folder of another build, which is then timed too.
import { resolve } from 'node:path';
import * as core from 'trace-carrier';
import * as kafkajs from 'trace-carrier/kafkajs';
import { type Contest, contestOf, type Library } from './core/case.js';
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

async function loadBuild(dist: string): Promise<Library> {
  return {
    core: (await import(resolve(dist, 'esm/index.js'))) as Library['core'],
    kafkajs: (await import(resolve(dist, 'esm/kafkajs.js'))) as Library['kafkajs'],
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

const libraries: Record<string, Library> = { ours: { core, kafkajs } };
if (process.argv[2]) libraries.other = await loadBuild(process.argv[2]);

const contests = [
  ...PROPAGATION.map((each) => contestOf(each, libraries)),
  contestOf(SEND, libraries),
  contestOf(HANDLER, libraries),
  ...MALFORMED.map((each) => contestOf(each, libraries)),
];

// Every case runs before any is timed, so that the code has seen mixed shapes, as in an application.
for (let round = 0; round < WARM_UP_PASSES; round++) {
  for (const { passes } of contests) Object.values(passes).forEach((pass) => pass());
}

const rows: CoreRow[] = [];
for (const contest of contests) rows.push(await rowOf(contest));
publish('core', rows);
