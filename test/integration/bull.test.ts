// Bull 4, which BullMQ's adapter serves too.
import { afterEach, beforeEach, expect, test } from '@jest/globals';
import Bull from 'bull';
import { current, run } from 'trace-carrier';
import { extract, wrapHandler, wrapQueue } from 'trace-carrier/bullmq';
import { closing, CONTEXT } from '../contract/rig.js';
import { brokerAddress, eventually, uniqueName } from '../support/clients.js';
import { deepFreeze } from '../support/values.js';
import { idOf, parentOf, setUp, spans } from '../unit/integrations/opentelemetry/sdk.js';

const defer = closing(afterEach);
const DATA = deepFreeze({ order: 1 });
const OPTS = deepFreeze({ attempts: 2 });

let queue;
beforeEach(() => {
  queue = wrapQueue(new Bull(uniqueName(), brokerAddress('REDIS_URL')));
  defer(() => queue.close());
  defer(() => queue.obliterate({ force: true }));
});

test.each([
  ['add(data)', () => queue.add(DATA), '__default__', 1],
  ['add(data, opts)', () => queue.add(DATA, OPTS), '__default__', 2],
  ['add(name, data, opts)', () => queue.add('bill', DATA, OPTS), 'bill', 2],
  ['addBulk', () => queue.addBulk([{ data: DATA, opts: OPTS }]), '__default__', 2],
])('%s carries the context to a wrapped processor', async (_, add, name, attempts) => {
  await run(CONTEXT, add);
  const seen = [];
  queue.process(
    '*',
    wrapHandler(async (job) => void seen.push([job, current()])),
  );
  const [job, context] = await eventually(() => seen[0]);
  expect([job.name, job.data, job.opts.attempts]).toEqual([name, DATA, attempts]);
  expect(context).toEqual(CONTEXT);
});

test('a repeating job gets no context', async () => {
  const job = await run(CONTEXT, () => queue.add(DATA, { repeat: { every: 60_000 } }));
  expect(job.opts.repeat.every).toBe(60_000);
  expect(extract(job)).toBeUndefined();
});

test('the span of a processor that takes done lasts until that is called', async () => {
  setUp();
  await queue.add(DATA);
  let done;
  queue.process(wrapHandler((_job, given) => void (done = given)));
  await eventually(() => done);
  expect(spans.map(({ name, ended }) => [name, ended])).toEqual([
    [`send ${queue.name}`, true],
    [`process ${queue.name}`, false],
  ]);

  done(new RangeError('no stock'));
  expect(spans[1].attributes['error.type']).toBe('RangeError');
  expect(parentOf(spans[1])).toBe(idOf(spans[0]));
  await eventually(async () => (await queue.getFailedCount()) === 1);
});
