// A transactional outbox: store the context with the message, and publish under it later.
import { connect } from 'amqplib';
import { appendFile, mkdtemp, readFile, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { current, extract, inject, run, TraceContext } from 'trace-carrier';
import { wrapChannel } from 'trace-carrier/amqplib';
import { watchedQueue } from './support/rabbitmq.js';
import { address, placeOrders, show, untilShown } from './support/stage.js';

interface Row {
  body: string;
  trace: Record<string, string>;
}

const { exchange, remove } = await watchedQueue();
const connection = await connect(address('AMQP_URL'));
const channel = wrapChannel(await connection.createConfirmChannel());

// A file of JSON lines is the table. In a database, insert the row in the order's transaction.
const folder = await mkdtemp(join(tmpdir(), 'outbox-'));
const outbox = join(folder, 'outbox.jsonl');

async function store(body: string): Promise<void> {
  const row: Row = { body, trace: inject(current(), {}) };
  await appendFile(outbox, `${JSON.stringify(row)}\n`);
}

async function relay(): Promise<void> {
  show('relay', 'started');
  for (const line of (await readFile(outbox, 'utf8')).trimEnd().split('\n')) {
    const { body, trace } = JSON.parse(line) as Row;
    // A row without a context starts a trace of its own, and does not join the relay's.
    run(extract(trace), () => channel.publish(exchange, '', Buffer.from(body)));
  }
  await channel.waitForConfirms();
  await rm(outbox);
  show('relay', 'finished');
}

await placeOrders(store);
await store('untraced');
await run(TraceContext.create({ random: false }), relay);

await untilShown('on-wire', 4);
await rm(folder, { recursive: true });
await connection.close();
await remove();
