// Fingerprints tell whether two carriers hold the same trace, in whichever headers and formats.
import { QUIET } from '../runtime/events.js';
import type { Settings } from '../runtime/settings.js';
import { aliasEncoding } from './aliases.js';
import { decode } from './decode.js';
import type { Encoding } from './formats/format.js';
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
 * The trace id is in an encoding's first header. That header's text counts too, so that the copy of
 * an invalid header, or of one of several repeats, is recognised.
 */
function fingerprintsOf<H>(encoding: Encoding, scan: Scan<H>): string[] {
  const [name] = encoding.headers;
  const raw = rawValue(scan, name, QUIET);
  if (raw === undefined) return [];

  const texts = decode(raw, name, QUIET).filter((text): text is string => Boolean(text));
  const found = readEncoding(scan, encoding, QUIET);
  return found ? [...texts, fingerprintOfTrace(found.traceId)] : texts;
}
