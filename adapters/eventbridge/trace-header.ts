// An entry's `TraceHeader`, which is in X-Ray's format and counts toward no size. The core sees it as
// the header `X-Amzn-Trace-Id`, so that a caller's own follows the usual rule.
import type { Getter, Setter, TraceContext } from '../../src/index.js';
import { formatXRay, rewriteXRay } from '../../src/kit.js';
import { ambientXRayHeader } from '../aws/x-ray.js';
import type { EventBridgeEntry } from './types.js';

const NAME = 'x-amzn-trace-id';
/** The service refuses a longer one. */
const MAX_LENGTH = 500;

export function headerNames({ TraceHeader }: EventBridgeEntry): string[] {
  return TraceHeader === undefined ? [] : [NAME];
}

export const getter: Getter<EventBridgeEntry> = {
  get: (entry, name) => (name === NAME ? entry.TraceHeader : undefined),
};

/** An entry has no place for any other header. */
export const setter: Setter<EventBridgeEntry> = {
  set(entry, name, value) {
    if (name.toLowerCase() === NAME && value.length <= MAX_LENGTH) entry.TraceHeader = value;
  },
  delete(entry, name) {
    if (name === NAME) delete entry.TraceHeader;
  },
  cost: () => 0,
};

export function writeTraceHeader(
  copy: EventBridgeEntry,
  context: TraceContext,
  _hasRoom: boolean,
  _options: unknown,
  replaced: TraceContext | undefined,
): string | undefined {
  const keepsOwn = replaced === undefined && copy.TraceHeader !== undefined;
  if (keepsOwn) return 'TraceHeader';
  const header = rewriteXRay(ambientXRayHeader() ?? '', context);
  copy.TraceHeader = header.length <= MAX_LENGTH ? header : formatXRay(context);
  return 'TraceHeader';
}
