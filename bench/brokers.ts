// The client's CPU for each message sent and consumed, and its throughput, on the real brokers.
// Arguments narrow the run to some adapters.
import { type ChildProcess, fork } from 'node:child_process';
import { once } from 'node:events';
import type { Round } from './brokers/worker.js';
import { INSTRUMENTATIONS } from './support/peers.js';
import { median, publish, rounded } from './support/report.js';

const WARM_UP_ROUNDS = 4;
const ROUNDS = 41;
const WAYS = ['bare', 'floor', 'ours', 'ours with spans', 'OpenTelemetry'];
const ADAPTERS = process.argv[2]
  ? process.argv.slice(2)
  : ['amqplib', 'kafkajs', 'sqs', 'nats', 'bullmq', 'mqtt'];

function answerOf(worker: ChildProcess): Promise<Round> {
  return new Promise((resolve, reject) => {
    const failed = (): void => reject(new Error('a worker has ended'));
    worker.once('exit', failed).once('message', (round: Round) => {
      worker.off('exit', failed);
      resolve(round);
    });
  });
}

async function measure(adapter: string): Promise<object[]> {
  const ways = WAYS.filter((way) => way !== 'OpenTelemetry' || adapter in INSTRUMENTATIONS);
  const env = { ...process.env, KAFKAJS_NO_PARTITIONER_WARNING: '1', NODE_NO_WARNINGS: '1' };
  const contestants = ways.map((way) => ({
    way,
    worker: fork('bench/brokers/worker.ts', [adapter, way], { env }),
    rounds: [] as Round[],
  }));
  try {
    await Promise.all(contestants.map(({ worker }) => answerOf(worker)));
    for (let round = -WARM_UP_ROUNDS; round < ROUNDS; round++) {
      for (const { worker, rounds } of round % 2 ? contestants.toReversed() : contestants) {
        worker.send('round');
        const result = await answerOf(worker);
        if (round >= 0) rounds.push(result);
      }
    }
    await Promise.all(
      contestants.map(({ worker }) => (worker.send('close'), once(worker, 'exit'))),
    );
  } finally {
    for (const { worker } of contestants) worker.kill();
  }

  const floor = contestants.find(({ way }) => way === 'floor')?.rounds ?? [];
  return contestants.map(({ way, rounds }) => ({
    adapter,
    way,
    'CPU µs': rounded(median(rounds.map(({ cpuMicros }) => cpuMicros))),
    // Round by round, so that a change in the machine's speed cancels out.
    'of the floor': rounded(
      median(rounds.map(({ cpuMicros }, at) => cpuMicros / (floor[at]?.cpuMicros ?? NaN))),
    ),
    'messages/s': rounded(1 / median(rounds.map(({ seconds }) => seconds))),
    spans: rounded(median(rounds.map(({ spans }) => spans))),
  }));
}

const rows: object[] = [];
for (const adapter of ADAPTERS) {
  console.error(`Measuring ${adapter}...`);
  rows.push(...(await measure(adapter)));
}
publish('brokers', rows);
