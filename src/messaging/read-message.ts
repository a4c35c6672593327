// Finds the context on a message, wherever it is. Nothing here throws.
import { readFurtherHeaders } from '../carrier/extract.js';
import { continuing, readFormats } from '../carrier/read-formats.js';
import { type Found, NOTHING, readW3C } from '../carrier/read-w3c.js';
import { type Scan, scanHeaders } from '../carrier/scan.js';
import { report, reportThrown } from '../runtime/events.js';
import type { Settings } from '../runtime/settings.js';
import type { TraceEvent } from '../runtime/trace-event.js';
import type { ResolvedDefinition, Route } from './definition.js';

export function readMessage<M, H, R extends Route>(
  definition: ResolvedDefinition<M, H, R>,
  settings: Settings<M>,
  message: M,
): Found {
  if (!message) return NOTHING;
  try {
    const headers = definition.peekHeaders?.(message) ?? definition.headers(message);
    const hasHeaders = headers !== undefined && headers !== null;
    const scan = hasHeaders ? scanHeaders(headers, definition.access, settings) : undefined;
    return readScanned(definition, settings, message, scan);
  } catch (error) {
    reportThrown(settings, 'message', error);
    return NOTHING;
  }
}

/** `own` is the scan of the message's own headers, if it has any. */
export function readScanned<M, H, R extends Route>(
  definition: ResolvedDefinition<M, H, R>,
  settings: Settings<M>,
  message: M,
  own: Scan<H> | undefined,
): Found {
  const found = own ? readW3C(own, settings, NOTHING) : NOTHING;
  return found.context ? found : readOtherPlaces(definition, settings, message, own, found);
}

/**
 * The first context stands, in this order: W3C headers in the adapter's other places, another
 * tracer's format in any of those places, the `headersFrom` option, and the adapter's fallback.
 */
function readOtherPlaces<M, H, R extends Route>(
  definition: ResolvedDefinition<M, H, R>,
  settings: Settings<M>,
  message: M,
  own: Scan<H> | undefined,
  earlier: Found,
): Found {
  const tell = ({ type, field, reason }: TraceEvent): void => report(settings, type, field, reason);
  const scans = own ? [own] : [];
  let found = earlier;
  try {
    for (const headers of definition.readElsewhere?.(message, settings, tell) ?? []) {
      if (headers === undefined || headers === null) continue;
      const scan = scanHeaders(headers, definition.access, settings);
      scans.push(scan);
      found = readW3C(scan, settings, found);
      if (found.context) return { ...found, source: 'envelope' };
    }

    for (const scan of scans) {
      found = readFormats(scan, settings, found);
      if (found.context) return found;
    }

    found = readFurtherHeaders(message, settings, found);
    if (found.context) return { ...found, source: 'headersFrom' };

    const fallback = definition.readFallback?.(message, settings, tell);
    if (fallback) return continuing(fallback, found.baggage, settings);
  } catch (error) {
    reportThrown(settings, 'message', error);
  }
  return found;
}
