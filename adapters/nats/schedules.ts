// JetStream copies the headers of a schedule to every run. A context in a schedule that repeats
// would make one trace that never ends. A schedule for a single time is only a delayed message.
import type { MsgHdrs, SendOptions } from './types.js';

const PATTERN = 'Nats-Schedule';
/** On a run, the time of the next one, or `purge` if there is none. */
export const NEXT_RUN = 'Nats-Schedule-Next';

/** Whether these headers, which have these names, set up a schedule that repeats. */
export function isRepeatingSchedule(headers: MsgHdrs, names: readonly string[]): boolean {
  return names.includes(PATTERN) && repeats(headers.get(PATTERN));
}

/** The same for the options of a JetStream publish, of which the client has yet to make headers. */
export function asksForRepeats({ schedule }: SendOptions): boolean {
  const specification = (schedule as { specification?: unknown } | undefined)?.specification;
  return repeats(specification);
}

/**
 * Whether these are the headers of a run of a repeating schedule. The server puts its own after
 * those that it copies, so a traceparent that follows them was written when the run was forwarded.
 */
export function isRepeatedRun(headers: MsgHdrs, names: readonly string[]): boolean {
  const at = names.indexOf(NEXT_RUN);
  if (at < 0 || names.includes('traceparent', at)) return false;
  return headers.get(NEXT_RUN) !== 'purge';
}

function repeats(specification: unknown): boolean {
  if (!specification) return false;
  if (typeof specification === 'string') return !specification.startsWith('@at ');
  if (typeof specification !== 'object' || 'at' in specification) return false;
  return 'every' in specification || 'cron' in specification || 'predefined' in specification;
}
