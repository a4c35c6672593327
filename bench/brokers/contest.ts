// One set of processes on one broker: a process for each way, which take short turns.
import { type ChildProcess, fork } from 'node:child_process';
import { randomInt } from 'node:crypto';
import { once } from 'node:events';
import { mean } from '../support/report.js';
import type { Cost } from './worker.js';

/** A turn lasts some 20 ms, so a change in the machine's speed meets all the ways alike. */
const TURNS = 80;

interface Contestant {
  way: string;
  worker: ChildProcess;
  costs: Cost[];
}

/** Gives each way's mean cost. */
export async function runSet(
  adapter: string,
  ways: readonly string[],
  warmUpTurns: number,
): Promise<Map<string, Cost>> {
  const env = { ...process.env, KAFKAJS_NO_PARTITIONER_WARNING: '1', NODE_NO_WARNINGS: '1' };
  const contestants = ways.map((way): Contestant => {
    return { way, worker: fork('bench/brokers/worker.ts', [adapter, way], { env }), costs: [] };
  });
  try {
    await Promise.all(contestants.map(({ worker }) => warmUp(worker, warmUpTurns)));
    // This turn takes with it what the warm-up left to collect and to compile.
    for (const { worker } of contestants) await takeTurn(worker);

    for (let turn = 0; turn < TURNS; turn++) {
      for (const { worker, costs } of shuffled(contestants)) costs.push(await takeTurn(worker));
    }
    await Promise.all(contestants.map(({ worker }) => close(worker)));
  } finally {
    for (const { worker } of contestants) worker.kill();
  }
  return new Map(contestants.map(({ way, costs }) => [way, meanCost(costs)]));
}

/**
 * A full collection can come after much the same number of messages in every process of one way. With
 * a warm-up of fixed length, it would fall into that way's measured turns always, or never.
 */
async function warmUp(worker: ChildProcess, leastTurns: number): Promise<void> {
  const turns = leastTurns + randomInt(TURNS);
  // The first answer says that the worker has connected.
  await answerOf(worker);
  for (let turn = 0; turn < turns; turn++) await takeTurn(worker);
}

function takeTurn(worker: ChildProcess): Promise<Cost> {
  worker.send('turn');
  return answerOf(worker);
}

function answerOf(worker: ChildProcess): Promise<Cost> {
  return new Promise((resolve, reject) => {
    const failed = (): void => reject(new Error('a worker has ended'));
    worker.once('exit', failed).once('message', (cost: Cost) => {
      worker.off('exit', failed);
      resolve(cost);
    });
  });
}

async function close(worker: ChildProcess): Promise<void> {
  worker.send('close');
  await once(worker, 'exit');
}

/** A process leaves work behind on other threads, so no way may always follow the same one. */
function shuffled<T>(items: readonly T[]): T[] {
  const lots = items.map((item) => ({ item, lot: Math.random() }));
  return lots.sort((a, b) => a.lot - b.lot).map(({ item }) => item);
}

export function meanCost(costs: readonly Cost[]): Cost {
  return {
    cpuMicros: mean(costs.map(({ cpuMicros }) => cpuMicros)),
    seconds: mean(costs.map(({ seconds }) => seconds)),
    spans: mean(costs.map(({ spans }) => spans)),
  };
}
