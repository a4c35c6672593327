import type { AdapterDefinition } from '../../src/index.js';
import { copyWithClass } from '../../src/kit.js';
import { type MessageShape, mistakeIn } from '../common/mistakes.js';
import { getter, parsedMetadata, setter } from './headers.js';
import type { BullJob, BullRoute, Configured, JobOptions } from './types.js';

const SHAPE: MessageShape = {
  members: ['data'],
  // A NATS message, a Lambda record from RabbitMQ and a Pub/Sub message have `data` too.
  foreignMembers: ['subject', 'basicProperties', 'ackId'],
  mistake:
    'Something other than a BullMQ job was given, so no trace is continued. ' +
    'Pass the whole job, not job.data.',
};

export const definition: AdapterDefinition<BullJob, JobOptions, BullRoute> = {
  system: 'bullmq',
  getter,
  setter,
  headerNames: (opts) => Object.keys(parsedMetadata(opts) ?? {}),
  // Every run of a scheduler has its template's metadata. Continuing that makes one endless trace.
  headers: (job) => (job.repeatJobKey ? undefined : job.opts),

  copy(job) {
    const copy = copyWithClass(job);
    copy.opts = copyWithClass(job.opts ?? {});
    return copy;
  },

  /** A job has no other place for a context. This only tells why its metadata gave none. */
  readElsewhere(job, _options, report) {
    if (parsedMetadata(job.opts) === undefined) {
      report({ type: 'invalid', field: 'telemetry.metadata', reason: 'not a JSON object' });
    }
    return [];
  },

  /** Bull 4 has no `attemptsStarted`, and counts only the attempts that have failed. */
  historyOf(job) {
    const { timestamp, attemptsStarted, attemptsMade } = job as Partial<Record<string, number>>;
    return { sentAt: timestamp, attempt: attemptsStarted || Number(attemptsMade) + 1 };
  },

  isFailure: (error) => !meansLater(error),
  // Each attempt has a job object of its own, which the worker's listeners get afterwards.
  isHandledOnce: true,
  // A received job's `queue` is its worker, whose `active` listeners come before the processor.
  handlerOf: (job) => (job as { queue?: { processFn?: unknown } }).queue?.processFn,

  // Bull 4 gives `done` to a processor that has a second parameter. BullMQ gives a token there.
  doneCallbackAt: (args) => (typeof args[1] === 'function' ? 1 : undefined),

  /** Users pass a job's options or its data for the job. */
  unwrap(given) {
    if (given.opts !== undefined) return undefined;
    if (given.data !== undefined) return mistakeIn(given, SHAPE);
    const isOptions = 'telemetry' in Object(given) || 'telemetryMetadata' in Object(given);
    return isOptions ? { message: { opts: given as JobOptions } } : { mistake: SHAPE.mistake };
  },

  describe(job, route) {
    // A received job's `queue` is its worker, or in Bull 4 its queue. A sandboxed job has none.
    const { queue } = job as { queue?: Configured & { name?: string } };
    const { host, port } = serverOf(route?.client ?? queue);
    return {
      destination: route?.destination ?? job.queueName ?? queue?.name,
      attributes: {
        'messaging.message.id': (route ? job.opts?.jobId : job.id)?.toString(),
        'bullmq.job.name': job.name,
        'server.address': host,
        'server.port': host === undefined ? undefined : Number(port || 6379),
      },
    };
  },
};

const ERRORS_FOR_LATER = new Set(['DelayedError', 'WaitingError', 'WaitingChildrenError']);

/** A processor throws these once it has put its job off. A worker knows them by class or by name. */
function meansLater(error: unknown): boolean {
  if (typeof error !== 'object' || error === null) return false;
  const { name, message, constructor } = error as Error;
  if (message === 'bullmq:rateLimitExceeded') return true;
  if (ERRORS_FOR_LATER.has(name) || ERRORS_FOR_LATER.has(constructor?.name)) return true;
  return meansLater(Object.getPrototypeOf(error));
}

/** A cluster, a set of sentinels and a Unix socket have no one host. */
function serverOf(client: Configured | undefined): { host?: string; port?: number | string } {
  const connection = client?.opts?.connection;
  const settings = connection?.options ?? connection ?? {};
  if (settings.sentinels || settings.path) return {};
  if (!settings.url || !URL.canParse(settings.url)) return settings;
  const { hostname, port } = new URL(settings.url);
  return hostname ? { host: hostname, port } : {};
}
