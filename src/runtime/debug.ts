// The lines that `NODE_DEBUG=trace-carrier` prints. None may hold a body or a baggage value.
import { debuglog } from 'node:util';
import type { Description } from './tracer.js';

const log = debuglog('trace-carrier');

/** Ask this before making a line, so that debugging costs nothing while it is off. */
export const IS_DEBUGGING: boolean = log.enabled;

/** Prints what happened, and then each fact that is known as `name=value`. */
export function debug(what: string, facts: Record<string, string | undefined>): void {
  const known = Object.entries(facts).filter(([, value]) => value !== undefined);
  const pairs = known.map(([name, value]) => `${name}=${quotedIfNeeded(String(value))}`);
  log('%s', [what, ...pairs].join(' '));
}

/** A destination comes from the wire, and must not be able to start a line of its own. */
function quotedIfNeeded(value: string): string {
  return /^[!#-~]+$/.test(value) ? value : JSON.stringify(value);
}

export function destinationIn(describe: () => Description): string | undefined {
  try {
    return describe().destination;
  } catch {
    return undefined;
  }
}
