// The types now take a job of Bull 4, whose id can be a number.
import assert from 'node:assert/strict';
import {
  type BullJob,
  extract,
  inject,
  type JobOptions,
  type ReceivedJob,
  wrapHandler,
} from 'trace-carrier/bullmq';
import { assertWhole, CONTEXT } from './fixtures.js';

export function takesANumberForAnId(): void {
  const opts: JobOptions = inject(CONTEXT, { jobId: 7 });
  const job: BullJob = { id: 7, name: undefined, data: {}, opts };
  assert.equal(opts.jobId, 7);
  assertWhole(extract(job));
}

export function stillGivesAProcessorATextId(): void {
  const job: ReceivedJob = {
    id: '7',
    name: 'ship',
    queueName: 'orders',
    data: {},
    opts: {},
    attemptsMade: 0,
  };
  const id: string | undefined = wrapHandler((received) => received.id)(job);
  assert.equal(id, '7');
}
