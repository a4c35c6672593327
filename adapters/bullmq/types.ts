// The shapes that BullMQ 5 and 6 have in common, so that neither has to be installed.
import type { Route } from '../../src/index.js';

/** The job options that concern tracing. */
export interface JobOptions {
  telemetry?: { metadata?: string; omitContext?: boolean };
  jobId?: string | number | undefined;
  repeat?: unknown;
}

/** A job that is being added, a node of a flow, or a job that a processor is given. */
export interface BullJob {
  name?: string | undefined;
  data?: unknown;
  opts?: JobOptions | undefined;
  /** Bull 4 also has numbers as ids. */
  id?: string | number | undefined;
  queueName?: string;
  /** BullMQ sets this on every run of a job scheduler, or of a job with `repeat`. */
  repeatJobKey?: string | undefined;
}

/** What a processor is given, unless it states BullMQ's own type. */
export interface ReceivedJob extends BullJob {
  id?: string | undefined;
  name: string;
  data: unknown;
  opts: JobOptions;
  queueName: string;
  attemptsMade: number;
}

/** BullMQ's `connection` option: either settings, or a Redis client that has them as `options`. */
export interface Connection {
  host?: string;
  port?: number;
  url?: string;
  path?: string;
  sentinels?: unknown;
  options?: Connection;
}

/** What a queue, a flow producer and a worker were created with. */
export interface Configured {
  opts?: { connection?: Connection; telemetry?: unknown };
}

export interface BullRoute extends Route {
  client: Configured;
}
