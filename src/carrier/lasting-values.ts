// Chooses what may go on of the headers that a send rewrites.
import { DEFAULT_ALIASES } from '../runtime/settings.js';
import type { TraceContext } from '../values/trace-context.js';
import { isSameTrace, type Position, type Values } from './formats/format.js';
import { isTraceHeader } from './header-names.js';

/** Any other text could end a line, or take more bytes than it is counted as. */
const PRINTABLE_ASCII = /^[ -~]*$/;

/** What a header says of its trace, such as a priority, does not hold for another. */
export function lastingValues(
  found: Position | undefined,
  context: TraceContext,
  hasStaleBaggage: boolean,
): Values {
  if (found === undefined || !isSameTrace(found.traceId, context.traceId)) return [];
  const { values = [], packedHeaders } = found;
  if (packedHeaders === undefined) {
    return values.map((value) => (value && PRINTABLE_ASCII.test(value) ? value : undefined));
  }
  const members = Object.entries(packedHeaders);
  const lasting = members.filter(([name]) => lastsWhenPacked(name.toLowerCase(), hasStaleBaggage));
  return [JSON.stringify(Object.fromEntries(lasting))];
}

/** Datadog's own ids are written anew. Those of any other format would be stale. */
function lastsWhenPacked(name: string, hasStaleBaggage: boolean): boolean {
  if (name === 'baggage' || name.startsWith('ot-baggage-')) return !hasStaleBaggage;
  if (name === 'tracestate' || name.startsWith('x-datadog-')) return true;
  return !isTraceHeader(name, DEFAULT_ALIASES);
}
