// The names of all headers that can hold trace context.
import { DEFAULT_ALIASES, type Settings } from '../runtime/settings.js';
import { tracestateNameFor } from './aliases.js';
import { CORRELATION_CONTEXT } from './correlation-context.js';
import { isSpellingOf } from './default-carrier.js';
import { FORMATS } from './formats/index.js';
import type { Format } from './formats/format.js';

const BAGGAGE_NAMES: readonly string[] = ['baggage', CORRELATION_CONTEXT];

function namesOf(format: Format): string[] {
  return format.flatMap((encoding) => encoding.headers);
}

/** Each name of a traceparent, and the name of the tracestate that goes with it. */
function withTracestates(traceparents: readonly string[]): string[] {
  return [...traceparents, ...traceparents.flatMap((name) => tracestateNameFor(name) ?? [])];
}

/** An alias that a client does not read still holds a context for other services. */
export function withDefaultAliases(aliases: readonly string[]): readonly string[] {
  return aliases === DEFAULT_ALIASES ? aliases : [...new Set([...DEFAULT_ALIASES, ...aliases])];
}

/** Every name that can hold trace context, in lowercase, whether or not it is read. */
export function allNames(aliases: readonly string[]): string[] {
  const pairs = withTracestates(['traceparent', ...withDefaultAliases(aliases)]);
  const names = [...pairs, ...BAGGAGE_NAMES, ...Object.values(FORMATS).flatMap(namesOf)];
  return names.map((name) => name.toLowerCase());
}

const BUILT_IN_NAMES = new Set(allNames(DEFAULT_ALIASES));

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

/** Whether a header of this name, in any letter case, can hold trace context. `aliases` is the option. */
export function isTraceHeader(name: string, aliases: readonly string[] = DEFAULT_ALIASES): boolean {
  const hasKnownOutline = BUILT_IN_OUTLINES[outlineOf(name)] === 1;
  if (hasKnownOutline && BUILT_IN_NAMES.has(name.toLowerCase())) return true;
  return aliases !== DEFAULT_ALIASES && aliases.some((alias) => belongsTo(name, alias));
}

/** Whether a header of this name, in any letter case, is one that the `baggage` option governs. */
export function isBaggageHeader(name: string): boolean {
  return BAGGAGE_NAMES.some((each) => isSpellingOf(name, each));
}

/** Whether a header is one of those in which Jaeger and Datadog put baggage and further state. */
export function isCompanion(name: string): boolean {
  return /^(?:uberctx|ot-baggage|x-datadog)-/i.test(name);
}

function belongsTo(name: string, alias: string): boolean {
  // The word "state" is one letter shorter than "parent".
  if (name.length !== alias.length - 1) return isSpellingOf(name, alias);
  return isSpellingOf(name, tracestateNameFor(alias) ?? '');
}

/** The headers that are read under these settings, for a client that has to ask for each by name. */
export function namesToRead({ aliases, baggage, readFormats }: Settings): string[] {
  const pairs = withTracestates(['traceparent', ...aliases]);
  const ofFormats = readFormats.flatMap((name) => namesOf(FORMATS[name]));
  const names = [...pairs, ...(baggage ? BAGGAGE_NAMES : []), ...ofFormats];
  // Most propagators write a name in lowercase, however its specification spells it.
  return [...new Set([...names, ...names.map((name) => name.toLowerCase())])];
}
