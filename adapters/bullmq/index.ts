import { defineAdapter, type Messages, type Options, type TraceContext } from '../../src/index.js';
import { definition } from './definition.js';
import type { BullJob, JobOptions, ReceivedJob } from './types.js';
import { instrumentFlowProducer, instrumentQueue } from './wrap.js';

export { getter, setter } from './headers.js';
export type { BullJob, JobOptions, ReceivedJob } from './types.js';

const adapter = defineAdapter(definition);

/**
 * Traces `add` and `addBulk` of a BullMQ or a Bull 4 queue, and returns the same queue.
 *
 * Nothing is written by `upsertJobScheduler`, or on a job with `repeat`, from which copied trace
 * headers are removed. The `telemetry` of `defaultJobOptions` applies in `add` but not in
 * `addBulk`, as in BullMQ itself. The `telemetryMetadata` of BullMQ 5.22 to 5.33 is read and
 * rewritten, but never added.
 *
 * `omitContext: true` turns tracing off for a job, unless its metadata has a trace header. Those
 * are the options of a received job, so the `existing` option decides.
 *
 * If the queue also has bullmq-otel, a job carries the context that is active here, and gets
 * `omitContext: true` so that bullmq-otel does not replace its metadata. With no active context and
 * no metadata, the job is left to bullmq-otel.
 *
 * A `mode` function is given the job's `name`, `data` and `opts`.
 */
export function wrapQueue<Q extends { add: unknown } | { addBulk: unknown }>(
  queue: Q,
  options?: Options<BullJob>,
): Q {
  return adapter.wrapClient(queue, options, (sender, receiver) => {
    instrumentQueue(queue, sender, receiver);
  });
}

/**
 * Traces every node that `add` or `addBulk` is given, and returns the same flow producer.
 *
 * If no context is active, each flow starts one trace, which its nodes share. The send spans below
 * the root then end at once, and only the root's span shows how long Redis took and whether it
 * failed.
 */
export function wrapFlowProducer<P extends { add: unknown } | { addBulk: unknown }>(
  producer: P,
  options?: Options<BullJob>,
): P {
  return adapter.wrapClient(producer, options, (sender, receiver) => {
    // The job that is read here has just been traced by this producer, so it is trusted.
    instrumentFlowProducer(producer, sender, receiver, (job) => extract(job, { mode: 'forward' }));
  });
}

/**
 * Runs a worker's processor in each job's context. A sandboxed one is wrapped in its own file.
 *
 * `DelayedError`, `WaitingError`, `WaitingChildrenError` and the rate limit's error fail no span
 * and no metric. A context on a scheduler's run is ignored. Metadata that is no JSON object gives
 * an `invalid` event and a new trace.
 *
 * The result keeps the processor's number of parameters, so BullMQ still passes an abort signal.
 * The span of a Bull 4 processor that takes `done` ends when it calls that.
 */
export function wrapHandler<
  Result,
  Args extends [job: BullJob, ...rest: unknown[]] = [
    job: ReceivedJob,
    token?: string,
    signal?: AbortSignal,
  ],
  This = unknown,
>(
  processor: (this: This, ...args: Args) => Result,
  options?: Options<Args[0]>,
): (this: This, ...args: Args) => Result {
  return adapter.wrapHandler(processor, options);
}

/**
 * A copy of the job options, with `context` in `telemetry.metadata`.
 *
 * For example: `queue.add(job.name, job.data, inject(extract(job), { delay: 60_000 }))`.
 */
export function inject<const O extends object = object>(
  context: TraceContext | undefined,
  jobOptions?: O,
  options?: Options<BullJob>,
): O & Pick<JobOptions, 'telemetry'> {
  const given: object = Object(jobOptions) as object;
  if ('name' in given && ('data' in given || 'queueName' in given)) {
    throw new TypeError("trace-carrier: inject takes a job's options, not the job");
  }
  return adapter.inject<BullJob>(context, { opts: jobOptions }, options).opts as O;
}

/** The context on a job. */
export function extract<J extends BullJob>(job: J, options?: Options<J>): TraceContext | undefined {
  return adapter.extract(job, options);
}

/**
 * Calls `fn` in the job's context.
 *
 * In a worker's `completed` listener it adds no span. Nor does it in `active`, if the worker was
 * given the wrapped processor itself.
 */
export function withMessage<J extends BullJob, Result>(
  job: J,
  fn: () => Result,
  options?: Options<J>,
): Result {
  return adapter.withMessage(job, fn, options);
}

/** For `for await`. Each turn of the loop's body runs in the context of its job. */
export function withMessages<M extends BullJob>(
  jobs: Messages<M>,
  options?: Options<M>,
): AsyncIterable<M> {
  return adapter.withMessages(jobs, options);
}
