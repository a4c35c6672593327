// The client's CPU for each message sent and consumed, and its throughput, on the real brokers.
// Arguments narrow the run to some adapters.
import { type ChildProcess, fork } from 'node:child_process';
import { once } from 'node:events';
import type { Round } from './brokers/worker.js';
import { INSTRUMENTATIONS } from './support/peers.js';
import { median, publish, rounded } from './support/report.js';

/** Two processes that run the same code can differ by a few percent for as long as they live. */
const SETS_OF_PROCESSES = 5;
const ROUNDS = 12;
/** Code that runs once for a batch takes more rounds before V8 has finished compiling it. */
const WARM_UP_ROUNDS = { amqplib: 6, kafkajs: 20, sqs: 25, nats: 6, bullmq: 15, mqtt: 6 };
const WAYS = [
  'bare',
  'floor',
  'ours',
  'floor, full',
  'ours, full',
  'floor with spans',
  'ours with spans',
  'OpenTelemetry',
];
/** These run only for a client that OpenTelemetry has an instrumentation for. */
const BESIDE_A_PEER = ['floor with spans', 'OpenTelemetry'];
const ADAPTERS = process.argv[2] ? process.argv.slice(2) : Object.keys(WARM_UP_ROUNDS);

function answerOf(worker: ChildProcess): Promise<Round> {
  return new Promise((resolve, reject) => {
    const failed = (): void => reject(new Error('a worker has ended'));
    worker.once('exit', failed).once('message', (round: Round) => {
      worker.off('exit', failed);
      resolve(round);
    });
  });
}

/** Starts a process for each way, lets them take turns, and adds their rounds to `results`. */
async function runSet(adapter: string, results: Map<string, Round[]>): Promise<void> {
  const env = { ...process.env, KAFKAJS_NO_PARTITIONER_WARNING: '1', NODE_NO_WARNINGS: '1' };
  const contestants = [...results].map(([way, rounds]) => ({
    worker: fork('bench/brokers/worker.ts', [adapter, way], { env }),
    rounds,
  }));
  try {
    await Promise.all(contestants.map(({ worker }) => answerOf(worker)));
    const warmUpRounds = WARM_UP_ROUNDS[adapter as keyof typeof WARM_UP_ROUNDS];
    for (let round = -warmUpRounds; round < ROUNDS; round++) {
      for (const { worker, rounds } of round % 2 ? contestants.toReversed() : contestants) {
        worker.send('round');
        const result = await answerOf(worker);
        if (round >= 0) rounds.push(result);
      }
    }
    const exits = contestants.map(({ worker }) => once(worker, 'exit'));
    for (const { worker } of contestants) worker.send('close');
    await Promise.all(exits);
  } finally {
    for (const { worker } of contestants) worker.kill();
  }
}

async function measure(adapter: string): Promise<object[]> {
  const ways = WAYS.filter((way) => adapter in INSTRUMENTATIONS || !BESIDE_A_PEER.includes(way));
  const results = new Map(ways.map((way): [string, Round[]] => [way, []]));
  for (let set = 0; set < SETS_OF_PROCESSES; set++) await runSet(adapter, results);

  const cpuOf = (way: string, round: number): number => results.get(way)?.[round]?.cpuMicros ?? NaN;
  const addedBy = (way: string, round: number): number => cpuOf(way, round) - cpuOf('bare', round);

  return [...results].map(([way, rounds]) => {
    // Ratios are taken round by round, so that a change in the machine's speed cancels out.
    const medianOf = (figure: (round: number) => number): number =>
      rounded(median(rounds.map((_, round) => figure(round))));
    const floor = way.endsWith('full') ? 'floor, full' : 'floor';
    const hasPeer = way.endsWith('with spans') && results.has('OpenTelemetry');
    return {
      adapter,
      way,
      'CPU µs': medianOf((round) => cpuOf(way, round)),
      'of the floor': medianOf((round) => cpuOf(way, round) / cpuOf(floor, round)),
      'messages/s': rounded(1 / median(rounds.map(({ seconds }) => seconds))),
      spans: rounded(median(rounds.map(({ spans }) => spans))),
      ...(hasPeer && {
        "of OpenTelemetry's addition": medianOf(
          (round) => addedBy(way, round) / addedBy('OpenTelemetry', round),
        ),
      }),
    };
  });
}

const rows: object[] = [];
for (const adapter of ADAPTERS) {
  console.error(`Measuring ${adapter}...`);
  rows.push(...(await measure(adapter)));
}
publish('brokers', rows);
