import { defineAdapter, type Messages, type Options, type TraceContext } from '../../src/index.js';
import { definition } from './definition.js';
import type { BullJob, JobOptions, ReceivedJob } from './types.js';
import { instrumentFlowProducer, instrumentQueue } from './wrap.js';

export { getter, setter } from './headers.js';
export type { BullJob, JobOptions, ReceivedJob } from './types.js';

const adapter = defineAdapter(definition);

/** Traces `add` and `addBulk`, and returns the same queue. */
export function wrapQueue<Q extends { add: unknown } | { addBulk: unknown }>(
  queue: Q,
  options?: Options<BullJob>,
): Q {
  return adapter.wrapClient(queue, options, (sender, receiver) => {
    instrumentQueue(queue, sender, receiver);
  });
}

/** Traces every node that `add` or `addBulk` is given, and returns the same flow producer. */
export function wrapFlowProducer<P extends { add: unknown } | { addBulk: unknown }>(
  producer: P,
  options?: Options<BullJob>,
): P {
  return adapter.wrapClient(producer, options, (sender, receiver) => {
    // The job that is read here has just been traced by this producer, so it is trusted.
    instrumentFlowProducer(producer, sender, receiver, (job) => extract(job, { mode: 'forward' }));
  });
}

/** Runs a worker's processor in each job's context. A sandboxed one is wrapped in its own file. */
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

/** A copy of the job options, with `context` in `telemetry.metadata`. */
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

/** Calls `fn` in the job's context. */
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
