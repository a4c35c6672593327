// What the parts of the program have in common.
import type { TraceEvent } from 'trace-carrier';

export * from '../../806cac1/program/fixtures.js';

/** The ids and the sampled flag of `CONTEXT`, as X-Ray writes them. */
export const X_RAY = 'Root=1-7c3e91b0-5a2d4e68b1f0c9d8e7a65432;Parent=9f8e7d6c5b4a3021;Sampled=1';

/** The same, as Datadog writes them. */
export const DATADOG = {
  'x-datadog-trace-id': '12821970072560358450',
  'x-datadog-parent-id': '11497264803064983585',
  'x-datadog-sampling-priority': '1',
  'x-datadog-tags': '_dd.p.tid=7c3e91b05a2d4e68',
};

/** An `onEvent` option, and the list in which it keeps each event's type, field and system. */
export function listening() {
  const events: (string | undefined)[][] = [];
  const onEvent = ({ type, field, system }: TraceEvent) => events.push([type, field, system]);
  return { events, onEvent };
}
