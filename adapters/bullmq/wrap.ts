// Replaces the methods of a queue and of a flow producer. A call of the wrong shape goes to the
// client as it is, to get the client's own error.
import { current, type Receiver, run, type Sender, type TraceContext } from '../../src/index.js';
import { bindToCaller, copyWithClass, wrapMethods } from '../../src/kit.js';
import { copyWith } from '../common/copy.js';
import { canBeOptions } from '../common/lookalikes.js';
import {
  mayHaveDefault,
  warnOfDefault,
  type Wrapped,
  yieldingToSpies,
} from '../common/overrides.js';
import { getter, holdsContext, metadataOf, setter } from './headers.js';
import type { BullJob, BullRoute, Configured, JobOptions } from './types.js';

type JobSender = Sender<BullJob, BullRoute>;
type JobReceiver = Receiver<BullJob, BullRoute>;

/** What is used of a queue, and in part of a flow producer. */
interface Producer extends Configured {
  name?: string;
  /** The queue's `defaultJobOptions`. */
  jobsOpts?: JobOptions;
  /** The same in Bull 4. */
  defaultJobOptions?: JobOptions;
}

/** Gives a function that says, with a warning, whether these jobs must go to an override untraced. */
function guardDefaults(wrapped: Wrapped): (jobs: readonly FlowNode[]) => boolean {
  const mayDefault = mayHaveDefault(wrapped, 0);
  return (jobs) => {
    const isLeft = mayDefault && nodesOf(jobs).some((job) => job?.opts === undefined);
    if (isLeft) warnOfDefault(wrapped);
    return isLeft;
  };
}

/** BullMQ copies the options of such a job to every run. */
function isTemplate(job: BullJob | undefined, producer: Producer): boolean {
  return Boolean(job?.opts?.repeat ?? (producer.jobsOpts ?? producer.defaultJobOptions)?.repeat);
}

/** Trace headers that were copied into a template would make one trace that never ends. */
function untraced(job: BullJob, producer: Producer, receiver: JobReceiver): BullJob {
  if (!isTemplate(job, producer) || !hasTraceHeader(job?.opts, receiver)) return job;
  const opts = copyWithClass(job.opts ?? {});
  for (const name of receiver.headerNames()) setter.delete(opts, name);
  return copyWith(job, { opts });
}

function hasTraceHeader(opts: JobOptions | undefined, receiver: JobReceiver): boolean {
  return receiver.headerNames().some((name) => getter.get(opts ?? {}, name) !== undefined);
}

function isTraced(job: BullJob | undefined, producer: Producer, receiver: JobReceiver): boolean {
  if (typeof job !== 'object' || job === null) return false;
  const { opts } = job;
  if (isTemplate(job, producer)) return false;
  // Beside a trace header, `omitContext` is not the caller's wish: it came with a received job's options.
  if (opts?.telemetry?.omitContext) return hasTraceHeader(opts, receiver);
  // With nothing to pass on, a trace started here would hide the one of BullMQ's own telemetry.
  return !producer.opts?.telemetry || metadataOf(opts) !== '' || current() !== undefined;
}

/** `deliver` gets all of the jobs, with a traced copy in place of each that has one. */
function sendJobs<T>(
  sender: JobSender,
  receiver: JobReceiver,
  producer: Producer,
  jobs: readonly BullJob[],
  deliver: (jobs: readonly BullJob[]) => T,
): T {
  const chosen = jobs.map((job) => isTraced(job, producer, receiver));
  const others = jobs.map((job) => untraced(job, producer, receiver));
  const batches = jobs
    .filter((_, index) => chosen[index])
    .map((job) => ({
      messages: [job],
      route: { destination: producer.name ?? job.queueName, client: producer },
    }));
  if (batches.length === 0)
    return deliver(others.every((job, at) => job === jobs[at]) ? jobs : others);

  return sender.many(batches, (traced) => {
    let next = 0;
    return deliver(others.map((job, index) => (chosen[index] ? traced[next++]?.[0] : job) ?? job));
  });
}

interface Queue extends Producer {
  add: (...args: unknown[]) => unknown;
  addBulk: (...args: [jobs: readonly BullJob[], ...rest: unknown[]]) => unknown;
}

export function instrumentQueue(client: object, sender: JobSender, receiver: JobReceiver): void {
  if ('getFlow' in client) throw new TypeError('trace-carrier: use wrapFlowProducer for flows');
  const queue = client as Queue;
  const isBull = 'process' in client;

  const wrappers = yieldingToSpies<Queue>({
    add(original) {
      const wrapped = { client, name: 'add', original };
      const mayDefaultAt = [0, 1, 2].map((index) => mayHaveDefault(wrapped, index));
      return function (this: unknown, ...args) {
        // Bull 4 also takes `(data, opts)`. Any other call without a name is another client's.
        const hasName = typeof args[0] === 'string';
        const optsAt = hasName ? 2 : 1;
        const given = args[optsAt] as JobOptions | undefined;
        const hasShape = (hasName || isBull) && canBeOptions(given);
        if (!hasShape || !receiver.options().enabled) return original.apply(this, args);
        if (given === undefined && mayDefaultAt[optsAt]) {
          warnOfDefault(wrapped);
          return original.apply(this, args);
        }

        const name = hasName ? (args[0] as string) : undefined;
        const job = { name, data: args[optsAt - 1], opts: withDefaultTelemetry(given, queue) };
        const addWith = (opts: JobOptions | undefined): unknown => {
          if (opts !== job.opts) args[optsAt] = opts;
          return original.apply(this, args);
        };
        if (!isTraced(job, queue, receiver)) return addWith(untraced(job, queue, receiver).opts);

        return sender.one(job, { destination: queue.name, client: queue }, ({ opts }) =>
          addWith(queue.opts?.telemetry ? shieldedFromTelemetry(opts) : opts),
        );
      };
    },

    addBulk(original) {
      const needsDefaults = guardDefaults({ client, name: 'addBulk', original });
      return function (this: unknown, ...args) {
        const [jobs, ...rest] = args;
        if (!receiver.options().enabled || !Array.isArray(jobs)) return original.apply(this, args);
        if (needsDefaults(jobs)) return original.apply(this, args);
        return sendJobs(sender, receiver, queue, jobs, (traced) =>
          original.call(this, traced, ...rest),
        );
      };
    },
  });
  wrapMethods(queue, wrappers);
}

/** In `add`, and only there, the queue's default `telemetry` holds unless the options have one. */
function withDefaultTelemetry(opts: JobOptions | undefined, queue: Queue): JobOptions | undefined {
  const telemetry = queue.jobsOpts?.telemetry;
  return telemetry && !opts?.telemetry ? copyWith(opts ?? {}, { telemetry }) : opts;
}

/** In `add`, and only there, BullMQ's own telemetry replaces the whole metadata unless told not to. */
function shieldedFromTelemetry(opts: JobOptions | undefined): JobOptions | undefined {
  if (!holdsContext(opts)) return opts;
  return copyWith(opts ?? {}, { telemetry: { ...opts?.telemetry, omitContext: true } });
}

type Flows = readonly FlowNode[];
type FlowNode = BullJob & { children?: Flows };

interface FlowProducer extends Producer {
  add: (...args: [flow: FlowNode, ...rest: unknown[]]) => unknown;
  addBulk: (...args: [flows: Flows, ...rest: unknown[]]) => unknown;
}

export function instrumentFlowProducer(
  client: object,
  sender: JobSender,
  receiver: JobReceiver,
  contextOf: (job: BullJob) => TraceContext | undefined,
): void {
  if ('getJobs' in client) throw new TypeError('trace-carrier: use wrapQueue for a queue');
  const producer = client as FlowProducer;

  /** A child inherits nothing from its parent, so every node is written. */
  function sendFlows<T>(flows: Flows, deliver: (flows: Flows) => T): T {
    if (current() === undefined) {
      // While the roots are delivered, the span of one of them may be active.
      const complete = bindToCaller(withTracedChildren);
      return sendJobs(sender, receiver, producer, flows, (roots) => deliver(roots.map(complete)));
    }
    return sendJobs(sender, receiver, producer, nodesOf(flows), (nodes) =>
      deliver(rebuild(flows, nodes.values())),
    );
  }

  /** Outside any trace each job starts its own, but a flow is one piece of work: its root's. */
  function withTracedChildren(root: FlowNode): FlowNode {
    const children = childrenOf(root);
    if (children.length === 0) return root;
    const context = holdsContext(root.opts) ? contextOf(root) : undefined;
    const traceChildren = (): Flows => sendFlows(children, (traced) => traced);
    return copyWith(root, { children: context ? run(context, traceChildren) : traceChildren() });
  }

  const wrappers = yieldingToSpies<FlowProducer>({
    add(original) {
      const needsDefaults = guardDefaults({ client, name: 'add', original });
      return function (this: unknown, ...args) {
        const [flow, ...rest] = args;
        if (!receiver.options().enabled || needsDefaults([flow])) return original.apply(this, args);
        return sendFlows([flow], ([traced = flow]) => original.call(this, traced, ...rest));
      };
    },

    addBulk(original) {
      const needsDefaults = guardDefaults({ client, name: 'addBulk', original });
      return function (this: unknown, ...args) {
        const [flows, ...rest] = args;
        if (!receiver.options().enabled || !Array.isArray(flows)) return original.apply(this, args);
        if (needsDefaults(flows)) return original.apply(this, args);
        return sendFlows(flows, (traced) => original.call(this, traced, ...rest));
      };
    },
  });
  wrapMethods(producer, wrappers);
}

function childrenOf(node: FlowNode | undefined): Flows {
  const children = node?.children;
  return Array.isArray(children) ? (children as Flows) : [];
}

/** Every node, each before its children. */
function nodesOf(flows: Flows): FlowNode[] {
  return flows.flatMap((node) => [node, ...nodesOf(childrenOf(node))]);
}

/** The same trees, made of `nodes`, which come in the order of `nodesOf`. */
function rebuild(flows: Flows, nodes: Iterator<FlowNode>): Flows {
  return flows.map(() => {
    const node = nodes.next().value as FlowNode;
    const children = childrenOf(node);
    return children.length === 0 ? node : copyWith(node, { children: rebuild(children, nodes) });
  });
}
