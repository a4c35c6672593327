// Fingerprints tell whether two carriers hold the same trace, in whichever headers and formats.
import { QUIET } from '../runtime/events.js';
import type { Settings } from '../runtime/settings.js';
import { aliasEncoding } from './aliases.js';
import { decode, unquote } from './decode.js';
import { isSpellingOf } from './default-carrier.js';
import { type Encoding, hasIds } from './formats/format.js';
import { ENCODINGS } from './formats/index.js';
import { withDefaultAliases } from './header-names.js';
import { readEncoding } from './read-formats.js';
import { rawValue, type Scan } from './scan.js';

const TRACEPARENT = aliasEncoding('traceparent');

/** A 64-bit tracer passes on only the lower half of a trace id. */
export function fingerprintOfTrace(traceId: string): string {
  return traceId.slice(16);
}

export function fingerprintsIn<H>(scan: Scan<H>, { aliases }: Settings): string[] {
  if (!scan.mayHoldOthers) return fingerprintsOf(TRACEPARENT, scan);
  const encodings = [TRACEPARENT, ...withDefaultAliases(aliases).map(aliasEncoding), ...ENCODINGS];
  return encodings.flatMap((encoding) => fingerprintsOf(encoding, scan));
}

/**
 * The trace id is in an encoding's first header. Each repeat and each spelling of that header counts,
 * and so does its text, so that the copy of an invalid one is recognised.
 */
function fingerprintsOf<H>(encoding: Encoding, scan: Scan<H>): string[] {
  const texts = everyTextOf(encoding.headers[0], scan);
  // Packed headers can arrive parsed, and then have no text.
  if (texts.length === 0 && !encoding.isPacked) return [];

  const readings = texts.map((text) => encoding.read([unquote(text)]));
  readings.push(readEncoding(scan, encoding, QUIET));
  const traceIds = readings.filter(hasIds).map(({ traceId }) => traceId);
  return [...texts, ...traceIds.map(fingerprintOfTrace)];
}

/** Given a name as it is spelled, a getter prefers that spelling. */
function everyTextOf<H>(name: string, scan: Scan<H>): string[] {
  const { headers, access } = scan;
  const present = scan.mayHoldOthers ? access.headerNames?.(headers) : undefined;
  const spellings = present?.filter((key) => isSpellingOf(key, name));
  const values = spellings?.map((key) => access.getter.get(headers, key));
  const texts = (values ?? [rawValue(scan, name, QUIET)]).flatMap((raw) =>
    decode(raw, name, QUIET),
  );
  return texts.filter((text): text is string => Boolean(text));
}
