// What an adapter is given to measure room with.
import { maxBytesFor } from '../../runtime/option-functions.js';
import type { Settings } from '../../runtime/settings.js';
import type { Gauge, Route } from '../definition.js';

type Sized = string | Uint8Array | null | undefined;

/** The bytes of text in UTF-8, or of bytes. A value that a client has yet to serialize counts as 0. */
export function byteLength(value: Sized): number {
  return typeof value === 'string' ? Buffer.byteLength(value) : (value?.byteLength ?? 0);
}

/** A UTF-16 code unit takes at most 3 bytes of UTF-8. */
function mostBytes(value: Sized): number {
  return typeof value === 'string' ? value.length * 3 : (value?.byteLength ?? 0);
}

/** The gauge that every send measures with first. */
export function quickGauge<R extends Route>(settings: Settings, route: R | undefined): Gauge<R> {
  const maxBytes = maxBytesFor(settings, route?.destination);
  return { route, maxBytes, options: settings, exact: false, bytesOf: mostBytes };
}

/** The gauge for a message near a cap. It reads a body of text to its end. */
export function exactGauge<R extends Route>(quick: Gauge<R>): Gauge<R> {
  return { ...quick, exact: true, bytesOf: byteLength };
}
