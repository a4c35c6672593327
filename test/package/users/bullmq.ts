import type { Job, JobsOptions, Processor, SandboxedJob } from 'bullmq';
import { FlowProducer, Queue, Worker } from 'bullmq';
import * as core from 'trace-carrier';
import * as traced from 'trace-carrier/bullmq';

interface Order {
  total: number;
}

export const standalone = traced.wrapHandler(async (job, token, signal) => {
  console.log(job.name, job.attemptsMade, token?.length, signal?.aborted);
});
export const sandboxed = traced.wrapHandler(async (job: SandboxedJob<Order>) => job.data.total);
const annotated: Processor<Order, number> = traced.wrapHandler(
  async (job: Job<Order>) => job.data.total,
  { mode: (job) => (job.data.total > 100 ? 'restart' : 'forward') },
);

export async function main(given: JobsOptions) {
  const connection = { host: '127.0.0.1' };
  const queue: Queue<Order> = traced.wrapQueue(new Queue<Order>('orders', { connection }), {
    mode: (job) => (job.name === 'import' ? 'participate' : 'forward'),
  });
  const flows: FlowProducer = traced.wrapFlowProducer(new FlowProducer({ connection }));

  new Worker('orders', standalone, { connection });
  new Worker('orders', annotated, { connection });
  const worker = new Worker<Order, number>(
    'orders',
    traced.wrapHandler(async (job, token) => {
      await job.moveToDelayed(Date.now(), token);
      console.log(traced.extract(job), core.extract(job.opts, { getter: traced.getter }));
      return job.data.total;
    }),
    { connection },
  );
  worker.on('completed', (job) => traced.withMessage(job, () => console.log(job.returnvalue)));

  const context = core.current();
  const order = { total: 1 };
  await queue.add('bill', order, traced.inject(context));
  await queue.add('bill', order, traced.inject(context, given));
  await queue.add('bill', order, traced.inject(context, { backoff: { type: 'fixed', delay: 5 } }));
  await queue.add('bill', order, core.inject(context, given, { setter: traced.setter }));
  await flows.add({
    name: 'bill',
    queueName: 'orders',
    opts: traced.inject(context, { delay: 5 }),
  });
  console.log(traced.inject(context, { delay: 5 }).telemetry?.metadata);
  // @ts-expect-error a worker is not a queue
  traced.wrapQueue(worker);
  // @ts-expect-error a sandboxed processor is wrapped in its own file
  traced.wrapHandler('./processor.js');
}
