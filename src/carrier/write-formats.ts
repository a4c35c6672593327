// Decides which headers of other formats a send writes. These are the ones that `writeFormats` asks
// for, and any on the message that would else lead its readers to a context that has been replaced.
import { QUIET } from '../runtime/events.js';
import type { Settings } from '../runtime/settings.js';
import type { ForeignContext } from '../runtime/tracer.js';
import type { TraceContext } from '../values/trace-context.js';
import { aliasEncoding, isCloudEventsName } from './aliases.js';
import { CORRELATION_CONTEXT } from './correlation-context.js';
import { defaultGetter, isSpellingOf } from './default-carrier.js';
import { type Header, type HeaderGroup, limitedDraft } from './draft.js';
import { type Encoding, hasIds, isSameTrace, type Values } from './formats/format.js';
import { ENCODINGS, FORMATS } from './formats/index.js';
import { lastingValues } from './lasting-values.js';
import { readEncoding } from './read-formats.js';
import type { Scan } from './scan.js';

/** Which of the contexts on a message give way to the one that is written. */
export interface Replacing {
  /** The traces whose headers are stale, besides the trace that is written. */
  readonly traceIds: readonly (string | undefined)[];
  /** Whether `writeFormats` also writes over the header of any other trace. */
  readonly overwritesAny: boolean;
  /** The message keeps the context that it has, so none of its headers has become stale. */
  readonly keepsContext?: boolean;
  /** The baggage that goes out. A header of this trace that packs any other is stale. */
  readonly baggage?: string | undefined;
}

/** Most sends need no plan: none is asked for, and the carrier has no such header. */
export function involvesOtherFormats<H>(scan: Scan<H>, settings: Settings): boolean {
  const isAskedFor = settings.writeFormats.length > 0 || scan.access.setter.alias !== undefined;
  return scan.mayHoldOthers || isAskedFor;
}

/**
 * Removes from the carrier the headers that are to be rewritten, and gives those to write. With no
 * context, stale headers are only removed.
 */
export function planOtherFormats<H>(
  scan: Scan<H>,
  context: TraceContext | undefined,
  replacing: Replacing,
  settings: Settings,
): readonly HeaderGroup[] {
  const wanted = new Set(settings.writeFormats.map((name) => encodingToWrite(name, scan)));
  const { alias } = scan.access.setter;
  const ownAlias = alias === undefined ? undefined : aliasEncoding(alias);
  if (ownAlias) wanted.add(ownAlias);
  const known = scan.mayHoldOthers ? knownEncodings(settings) : [];
  const staleTraceIds = replacing.keepsContext ? [] : [context?.traceId, ...replacing.traceIds];
  const groups: HeaderGroup[] = [];

  for (const encoding of new Set([...wanted, ...known])) {
    const reading = scan.mayHoldOthers ? readEncoding(scan, encoding, QUIET) : undefined;
    const found = hasIds(reading) ? reading : undefined;
    const hasStaleBaggage = packsOtherBaggage(found?.packedHeaders, replacing.baggage);
    if (found && context && saysTheSame(found, context) && !hasStaleBaggage) continue;

    const traceIds = hasStaleBaggage ? [context?.traceId, ...staleTraceIds] : staleTraceIds;
    const isStale = traceIds.some((id) => found && id && isSameTrace(id, found.traceId));
    const isFree = found === undefined || replacing.overwritesAny;
    if (!isStale && !(wanted.has(encoding) && isFree)) continue;

    const names = spellingsOf(encoding, scan);
    if (scan.mayHoldOthers) removeHeaders(names, scan);
    if (context === undefined) continue;
    const earlier = lastingValues(found, context, hasStaleBaggage);
    const toKeep = encoding === ownAlias ? withTracestate(context, settings) : earlier;
    const headers = headersOf(names, encoding.write(context, toKeep));
    const asGiven = encoding.isPacked || !earlier[0] ? undefined : headersOf(names, earlier);
    if (headers.length === 0) continue;

    // An alias still carries the trace where its tracestate has no room.
    const tracestate = encoding === ownAlias ? headers.splice(1) : [];
    groups.push({ headers, isRewritten: isStale, asGiven });
    if (tracestate.length > 0) groups.push({ headers: tracestate, isRewritten: false });
  }
  return groups;
}

/** The values of an alias that goes out with the same tracestate as the W3C headers. */
function withTracestate(context: TraceContext, settings: Settings): Values {
  return [undefined, limitedDraft(context, undefined, settings).tracestate];
}

/** Such a header is left as it is, with whatever more it holds than a traceparent can. */
function saysTheSame(found: ForeignContext, context: TraceContext): boolean {
  const { traceId, spanId, sampled } = context;
  return (
    isSameTrace(found.traceId, traceId) && found.spanId === spanId && found.sampled === sampled
  );
}

function packsOtherBaggage(packed: object | undefined, baggage: string | undefined): boolean {
  if (packed === undefined || baggage === undefined) return false;
  if (defaultGetter.get(packed, CORRELATION_CONTEXT) !== undefined) return true;
  const packedBaggage = defaultGetter.get(packed, 'baggage');
  return packedBaggage !== undefined && packedBaggage !== baggage;
}

function encodingToWrite<H>(name: Settings['writeFormats'][number], scan: Scan<H>): Encoding {
  if (name === 'diagnostic-id') return DIAGNOSTIC_ID;
  const format = FORMATS[name];
  const packed = scan.access.setter.packsFormats && format.find(({ isPacked }) => isPacked);
  return packed || (format[0] as Encoding);
}

/** Stale headers mislead other services, so they are looked for whatever `readFormats` says. */
function knownEncodings({ aliases }: Settings): Encoding[] {
  const writable = aliases.filter((alias) => !isCloudEventsName(alias));
  const ofAliases = writable.map((alias) =>
    isSpellingOf(alias, 'Diagnostic-Id') ? DIAGNOSTIC_ID : aliasEncoding(alias),
  );
  return [...ENCODINGS, ...ofAliases];
}

const DIAGNOSTIC_ID = aliasEncoding('Diagnostic-Id');

/** Some readers know one spelling only, so a header is rewritten in the one that it came in. */
function spellingsOf<H>(encoding: Encoding, scan: Scan<H>): readonly string[] {
  if (!scan.mayHoldOthers) return encoding.headers;
  const present = scan.access.headerNames?.(scan.headers) ?? [];
  // A header that the set lacked follows the letter case of the first.
  const isLowercase = present.includes(encoding.headers[0].toLowerCase());
  return encoding.headers.map((name) => {
    const spelling = present.find((key) => isSpellingOf(key, name));
    return spelling ?? (isLowercase ? name.toLowerCase() : name);
  });
}

function removeHeaders<H>(names: readonly string[], { headers, access }: Scan<H>): void {
  for (const name of names) access.setter.delete(headers, name.toLowerCase());
}

function headersOf(names: readonly string[], values: Values): Header[] {
  return names.flatMap((name, index) => {
    const value = values[index];
    return value === undefined ? [] : [[name, value] as const];
  });
}
