// The names of all headers that can hold trace context.
import { DEFAULT_ALIASES, type Settings } from '../runtime/settings.js';
import { tracestateNameFor } from './aliases.js';
import { isSpellingOf } from './default-carrier.js';
import { FORMATS } from './formats/index.js';
import type { Format } from './formats/format.js';

function namesOf(format: Format): string[] {
  return format.flatMap((encoding) => encoding.headers);
}

const BUILT_IN_NAMES = new Set(
  ['traceparent', 'tracestate', 'baggage', ...DEFAULT_ALIASES]
    .concat(Object.values(FORMATS).flatMap(namesOf))
    .map((name) => name.toLowerCase()),
);

/**
 * Nearly every header of the application differs from all of ours in its length or its first
 * letter. Looking those two up spares it the cost of `toLowerCase`. The remainder by 32 is the same
 * for a letter in either case.
 */
function outlineOf(name: string): number {
  return (name.length % 32) * 32 + (name.charCodeAt(0) % 32);
}

const BUILT_IN_OUTLINES = new Uint8Array(32 * 32);
for (const name of BUILT_IN_NAMES) BUILT_IN_OUTLINES[outlineOf(name)] = 1;

/** Whether a header of this name, in any letter case, can hold trace context. */
export function isTraceHeader(name: string, aliases: readonly string[]): boolean {
  const hasKnownOutline = BUILT_IN_OUTLINES[outlineOf(name)] === 1;
  if (hasKnownOutline && BUILT_IN_NAMES.has(name.toLowerCase())) return true;
  return aliases !== DEFAULT_ALIASES && aliases.some((alias) => isSpellingOf(name, alias));
}

/** The headers that are read under these settings, for a client that has to ask for each by name. */
export function namesToRead({ aliases, baggage, readFormats }: Settings): string[] {
  const traceparents = ['traceparent', ...aliases];
  const tracestates = traceparents.flatMap((name) => tracestateNameFor(name) ?? []);
  const ofFormats = readFormats.flatMap((name) => namesOf(FORMATS[name]));
  const names = [...traceparents, ...tracestates, ...(baggage ? ['baggage'] : []), ...ofFormats];
  // Most propagators write a name in lowercase, however its specification spells it.
  return [...new Set([...names, ...names.map((name) => name.toLowerCase())])];
}
