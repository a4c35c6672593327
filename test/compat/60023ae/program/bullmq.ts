import type { FlowJob, FlowProducer, Job, JobsOptions, Processor, Queue } from 'bullmq';
import assert from 'node:assert/strict';
import * as core from 'trace-carrier';
import {
  type BullJob,
  extract,
  getter,
  inject,
  type JobOptions,
  type ReceivedJob,
  setter,
  withMessage,
  wrapFlowProducer,
  wrapHandler,
  wrapQueue,
} from 'trace-carrier/bullmq';
import { assertWhole, CONTEXT, FIELDS } from './fixtures.js';

const RECEIVED: ReceivedJob = {
  id: '7',
  name: 'ship',
  queueName: 'orders',
  data: { order: 7 },
  attemptsMade: 0,
  repeatJobKey: undefined,
  opts: { jobId: undefined, repeat: undefined, telemetry: { metadata: JSON.stringify(FIELDS) } },
};

const metadataOf = (opts: JobOptions | undefined): unknown =>
  JSON.parse(opts?.telemetry?.metadata ?? '{}');

export async function wrapsAQueue(): Promise<void> {
  const added: (JobsOptions | undefined)[] = [];
  const bare = {
    name: 'orders',
    add: async (_name: string, _data: unknown, opts?: JobsOptions) => added.push(opts),
    addBulk: async (jobs: { opts?: JobsOptions }[]) => added.push(...jobs.map(({ opts }) => opts)),
  } as unknown as Queue;

  const queue: Queue = wrapQueue(bare, {
    mode: ({ name }) => (name === 'ship' ? 'forward' : 'participate'),
  });
  assert.equal(queue, bare);
  await core.run(CONTEXT, async () => {
    await queue.add('ship', { order: 7 }, Object.freeze({ attempts: 3 }));
    await queue.addBulk([{ name: 'ship', data: { order: 8 } }]);
    await queue.add('ship', { order: 9 }, { telemetry: { omitContext: true } });
  });
  assert.deepEqual(added.map(metadataOf), [FIELDS, FIELDS, {}]);
  assert.equal(added[0]?.attempts, 3);
}

export async function wrapsAFlowProducer(): Promise<void> {
  const added: FlowJob[] = [];
  const bare = {
    add: async (flow: FlowJob) => added.push(flow),
    addBulk: async (flows: FlowJob[]) => added.push(...flows),
  } as unknown as FlowProducer;

  const producer: FlowProducer = wrapFlowProducer(bare, {});
  const flow = {
    name: 'ship',
    queueName: 'orders',
    children: [{ name: 'pack', queueName: 'steps' }],
  };
  await core.run(CONTEXT, () => Promise.all([producer.add(flow), producer.addBulk([flow])]));
  const written = added.flatMap(({ opts, children }) => [opts, children?.[0]?.opts]);
  assert.deepEqual(written.map(metadataOf), [FIELDS, FIELDS, FIELDS, FIELDS]);
}

export async function wrapsAProcessor(): Promise<void> {
  const processor: Processor<{ order: number }, number> = wrapHandler(
    async (job: Job<{ order: number }>) => {
      assertWhole(core.current());
      return job.data.order;
    },
    {},
  );
  assert.equal(await processor(RECEIVED as Job), 7);

  const untyped = wrapHandler((job, token, signal) => [
    job.attemptsMade,
    token?.length,
    signal?.aborted,
  ]);
  assert.deepEqual(untyped(RECEIVED, 'lock', AbortSignal.abort()), [0, 4, true]);
}

export function worksByHand(): void {
  const plain: JobsOptions = inject(CONTEXT);
  const copy: { delay: 5; telemetry?: { metadata?: string } } = inject(
    CONTEXT,
    { delay: 5, telemetry: { metadata: '{"own":1}' } },
    {},
  );
  assert.deepEqual(
    [metadataOf(plain), metadataOf(copy), copy.delay],
    [FIELDS, { own: 1, ...FIELDS }, 5],
  );

  const job: BullJob = { name: 'ship', data: {}, opts: plain };
  assertWhole(extract(job, {}));
  assertWhole(withMessage(RECEIVED, core.current, {}));
  assert.equal(extract({ ...job, repeatJobKey: 'nightly' }), undefined);

  const reader: core.Getter<JobOptions> = getter;
  const writer: core.Setter<JobOptions> = setter;
  const opts = core.inject<JobOptions>(CONTEXT, {}, { setter: writer });
  assert.deepEqual(metadataOf(opts), FIELDS);
  assertWhole(core.extract(opts, { getter: reader }));
}
