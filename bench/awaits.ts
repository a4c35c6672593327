// What an `await` costs anywhere in a process that handles messages, beside one plain storage.
import { type ChildProcess, fork } from 'node:child_process';
import { once } from 'node:events';
import { median, publish, rounded } from './support/report.js';

const BASELINE = 'one plain storage';
const WAYS = [
  'no storage',
  BASELINE,
  'a message with baggage',
  'a message under a baggage list',
  'a span of OpenTelemetry',
  'a message with baggage and a span',
];
const WARM_UP_ROUNDS = 20;
const ROUNDS = 201;

async function takeTurn(worker: ChildProcess): Promise<number> {
  worker.send('turn');
  const [nanos] = (await once(worker, 'message')) as [number];
  return nanos;
}

const workers = new Map(WAYS.map((way) => [way, fork('bench/awaits/worker.ts', [way])]));
const rounds: Record<string, number>[] = [];
try {
  for (const worker of workers.values()) {
    worker.once('exit', (code) => code && process.exit(code));
  }
  await Promise.all([...workers.values()].map((worker) => once(worker, 'message')));
  for (let count = 0; count < WARM_UP_ROUNDS + ROUNDS; count++) {
    const round: Record<string, number> = {};
    for (const [way, worker] of workers) round[way] = await takeTurn(worker);
    if (count >= WARM_UP_ROUNDS) rounds.push(round);
  }
} finally {
  for (const worker of workers.values()) worker.kill();
}

// Ratios are taken round by round, so that a change in the machine's speed cancels out.
const rows = WAYS.map((way) => ({
  way,
  'ns an await': rounded(median(rounds.map((round) => Number(round[way])))),
  [`of ${BASELINE}`]: rounded(
    median(rounds.map((round) => Number(round[way]) / Number(round[BASELINE]))),
  ),
}));
publish('awaits', rows);
