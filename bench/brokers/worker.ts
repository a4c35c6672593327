// One way on one broker. Each message from the parent runs a turn, and is answered with its cost.
import assert from 'node:assert/strict';
import { on } from 'node:events';
import { BROKERS } from './clients.js';
import { WAYS } from './ways.js';

/** All for one message, sent and consumed. */
export interface Cost {
  cpuMicros: number;
  seconds: number;
  spans: number;
}

/** Checking the trace costs some ways more than others, so it is done for a sample. */
const CHECKED_ONE_IN = 10;

const commands = on(process, 'message');
const [adapter, wayName] = process.argv.slice(2) as [keyof typeof BROKERS, keyof typeof WAYS];
const { open, atOnce, perTurn } = BROKERS[adapter];
const way = WAYS[wayName](adapter);

let outstanding = 0;
let untraced = 0;
let drained = (): void => undefined;

function handle(): void {
  if (outstanding % CHECKED_ONE_IN === 0 && !way.isTraced()) untraced++;
  if (--outstanding === 0) drained();
}

const { scope } = way;
const pipe = await open(way, scope ? () => scope(handle) : handle);

/** Other threads go on collecting and compiling after a turn, so the CPU is counted without a gap. */
let cpuSoFar = process.cpuUsage();

async function turn(): Promise<Cost> {
  const spansBefore = (await way.spans?.()) ?? 0;
  const start = performance.now();
  for (let sent = 0; sent < perTurn; sent += atOnce) {
    outstanding = atOnce;
    await Promise.all([new Promise<void>((resolve) => (drained = resolve)), pipe.send(atOnce)]);
  }
  const spans = ((await way.spans?.()) ?? 0) - spansBefore;
  assert.equal(untraced, 0, 'the handlers run in the trace');

  const before = cpuSoFar;
  cpuSoFar = process.cpuUsage();
  const cpuMicros = cpuSoFar.user + cpuSoFar.system - before.user - before.system;
  return {
    cpuMicros: cpuMicros / perTurn,
    seconds: (performance.now() - start) / 1000 / perTurn,
    spans: spans / perTurn,
  };
}

process.send?.('ready');
for await (const [command] of commands) {
  if (command === 'close') break;
  process.send?.(await turn());
}
await pipe.close();
process.exit();
