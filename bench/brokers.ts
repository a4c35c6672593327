// The client's CPU for each message sent and consumed, and its throughput, on the real brokers.
// Arguments narrow the run to some adapters, and `--sets` trades time for smaller errors.
// `--only` takes a regular expression, and runs the ways whose names match it, and the bare client.
import assert from 'node:assert/strict';
import { parseArgs } from 'node:util';
import { meanCost, runSet } from './brokers/contest.js';
import type { Cost } from './brokers/worker.js';
import { INSTRUMENTATIONS } from './support/peers.js';
import { mean, publish, rounded, standardError } from './support/report.js';

/** Code that runs once for a batch takes more turns before V8 has finished compiling it. */
const WARM_UP_TURNS = {
  amqplib: 60,
  kafkajs: 200,
  sqs: 200,
  nats: 40,
  bullmq: 120,
  mqtt: 40,
  pubsub: 20,
};
const WAYS = [
  'bare',
  'floor',
  'ours',
  'floor, full',
  'ours, full',
  'floor with spans',
  'ours with spans',
  'ours with one span a send',
  'OpenTelemetry',
];
/** These run only for a client that OpenTelemetry has an instrumentation for. */
const BESIDE_A_PEER = ['floor with spans', 'OpenTelemetry'];
/** This runs only on SQS, where OpenTelemetry's instrumentation has one span for a whole send. */
const SQS_ONLY = 'ours with one span a send';

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    // Two processes that run the same code can differ by 5% for as long as they live.
    sets: { type: 'string', default: '8' },
    only: { type: 'string', default: '' },
  },
});
const SETS = Number(values.sets);
assert(Number.isInteger(SETS) && SETS > 1, '--sets must be a whole number above 1');
const ONLY = new RegExp(values.only);
const ADAPTERS = positionals.length > 0 ? positionals : Object.keys(WARM_UP_TURNS);

type CostByWay = Map<string, Cost>;

function cpuOf(set: CostByWay, way: string): number {
  return set.get(way)?.cpuMicros ?? NaN;
}

function addedBy(set: CostByWay, way: string): number {
  return cpuOf(set, way) - cpuOf(set, 'bare');
}

function withError(ratios: number[]): string {
  return `${mean(ratios).toFixed(3)} ± ${standardError(ratios).toFixed(3)}`;
}

/** Ratios are taken set by set, so that a change in the machine's speed cancels out. */
function rowOf(adapter: string, way: string, sets: CostByWay[]): object {
  const { cpuMicros, seconds, spans } = meanCost(sets.flatMap((set) => set.get(way) ?? []));
  const floor = way.endsWith('full') ? 'floor, full' : 'floor';
  const row = {
    adapter,
    way,
    'CPU µs': rounded(cpuMicros),
    ...(ONLY.test(floor) && {
      'of the floor': withError(sets.map((set) => cpuOf(set, way) / cpuOf(set, floor))),
    }),
    'messages/s': rounded(1 / seconds),
    spans: rounded(spans),
  };

  const hasPeer = way.includes('span') && sets.every((set) => set.has('OpenTelemetry'));
  if (!hasPeer) return row;
  const shares = sets.map((set) => addedBy(set, way) / addedBy(set, 'OpenTelemetry'));
  return { ...row, "of OpenTelemetry's addition": withError(shares) };
}

function runsOn(adapter: string, way: string): boolean {
  if (way === SQS_ONLY) return adapter === 'sqs';
  return adapter in INSTRUMENTATIONS || !BESIDE_A_PEER.includes(way);
}

async function measure(adapter: string): Promise<object[]> {
  const ways = WAYS.filter((way) => way === 'bare' || (ONLY.test(way) && runsOn(adapter, way)));
  const warmUpTurns = WARM_UP_TURNS[adapter as keyof typeof WARM_UP_TURNS];
  const sets: CostByWay[] = [];
  while (sets.length < SETS) sets.push(await runSet(adapter, ways, warmUpTurns));
  return ways.map((way) => rowOf(adapter, way, sets));
}

const rows: object[] = [];
for (const adapter of ADAPTERS) {
  console.error(`Measuring ${adapter}...`);
  rows.push(...(await measure(adapter)));
}
publish('brokers', rows);
