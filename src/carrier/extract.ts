import { furtherHeadersOf, modeFor } from '../runtime/option-functions.js';
import type { Options } from '../runtime/options.js';
import { coreSettings, type Settings } from '../runtime/settings.js';
import type { TraceContext } from '../values/trace-context.js';
import type { CarrierAccess, Getter } from './carrier.js';
import { accessWith } from './default-carrier.js';
import { readFormats } from './read-formats.js';
import { type Found, NOTHING, readW3C } from './read-w3c.js';
import { isClean, scanHeaders } from './scan.js';

/**
 * Reads the context in `carrier`. What cannot be read gives an event, never an exception.
 *
 * For HTTP, pass Node's `request.headers`. Two traceparents are joined there into one invalid
 * value, which is refused as the standard asks. From an array, as in `headersDistinct`, the last
 * valid one is read, with the last tracestate. Repeated baggage headers are joined. A value over 32
 * KiB is refused unread.
 */
export function extract<C>(
  carrier: C,
  options?: Options<C> & { getter?: Getter<C> | undefined },
): TraceContext | undefined {
  const settings = coreSettings.forCall(options) as Settings<C>;
  if (carrier === undefined || carrier === null) return undefined;
  if (modeFor(settings, carrier) === 'restart') return undefined;

  const getter = options?.getter;
  const found = readCarrier(carrier, accessWith(getter && { getter }), settings, NOTHING);
  if (found.context || settings.headersFrom === undefined) return found.context;
  return readFurtherHeaders(carrier, settings, found).context;
}

/** Reads the headers that the `headersFrom` option gives for a message. */
export function readFurtherHeaders<M>(message: M, settings: Settings<M>, earlier: Found): Found {
  const headers = furtherHeadersOf(settings, message);
  if (headers === undefined) return earlier;
  return readCarrier(headers, accessWith<object>(), settings, earlier);
}

function readCarrier<C>(
  carrier: C,
  access: CarrierAccess<C>,
  settings: Settings,
  earlier: Found,
): Found {
  const scan = scanHeaders(carrier, access, settings);
  if (isClean(scan)) return earlier;
  const found = readW3C(scan, settings, earlier);
  return found.context ? found : readFormats(scan, settings, found);
}
