// Reads and writes NATS headers, the client's or our own. NATS names are case-sensitive, so the
// other spellings of a name are looked for here.
import type { Getter, Setter } from '../../src/index.js';
import { HeaderList } from './header-list.js';
import { holdsServerName, lossOf, valueToWrite } from './server-names.js';
import { headerCost } from './size.js';
import type { MsgHdrs } from './types.js';

/**
 * With `msg_trace` on, nats-server 2.11 and 2.12 overwrite the first letter of `traceparent` so as
 * not to trace a message twice. They leave its value, `tracestate` and `baggage` as they are.
 */
export const DISABLED_TRACEPARENT = 'Xraceparent';

/** Reads NATS headers, for the core's `extract`. */
export const getter: Getter<MsgHdrs> = {
  get(headers, name) {
    let found = valuesOf(headers, name);
    if (found === undefined && name === 'traceparent') {
      found = valuesOf(headers, DISABLED_TRACEPARENT);
    }
    return found?.length === 1 ? found[0] : found?.slice();
  },
};

/** Writes NATS headers, for the core's `inject`. It cannot see the payload. */
export const setter: Setter<MsgHdrs> = {
  set(headers, name, value) {
    if (countOf(headers) !== 0) setter.delete(headers, name);
    if (name === 'traceparent' || !holdsServerName(value)) {
      headers.append(name, value);
      return;
    }
    const harmless = valueToWrite(name, value);
    if (harmless !== '') headers.append(name, harmless);
  },

  delete(headers, name) {
    for (const key of headers.keys()) {
      if (isSpellingOf(name, usualName(key))) headers.delete(key);
    }
  },

  cost: headerCost,
  loss: lossOf,
};

/** The names as the core is to see them. */
export function headerNames(headers: MsgHdrs): string[] {
  const names = headers.keys();
  return names.includes(DISABLED_TRACEPARENT) ? names.map(usualName) : names;
}

/** The names as they are spelled. What is not a header collection has none. */
export function namesIn(headers: MsgHdrs): readonly string[] {
  const names: unknown = headers.keys?.();
  return Array.isArray(names) ? (names as string[]) : [];
}

function usualName(key: string): string {
  return key === DISABLED_TRACEPARENT ? 'traceparent' : key;
}

/** Iterating is several times as fast as the client's `values`. */
function valuesOf(headers: MsgHdrs, name: string): string[] | undefined {
  let found: string[] | undefined;
  for (const entry of headers) {
    const key = entry[0];
    if (key === name) return entry[1];
    if (found === undefined && isSpellingOf(name, key)) found = entry[1];
  }
  return found;
}

function isSpellingOf(name: string, key: string): boolean {
  if (key === name) return true;
  return key.length === name.length && key.toLowerCase() === name.toLowerCase();
}

/** Empty headers are left out: with them the client would announce a header block of no bytes. */
export function unlessEmpty(headers: MsgHdrs | undefined): MsgHdrs | undefined {
  const isEmpty = countOf(headers) === 0 && !headers?.code;
  return isEmpty ? undefined : headers;
}

/** What is not a header collection at all has no count, and is for the client to refuse. */
function countOf(headers: MsgHdrs | undefined): number | undefined {
  return headers instanceof HeaderList ? headers.size() : headers?.keys?.().length;
}
