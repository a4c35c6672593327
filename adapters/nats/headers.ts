// Reads and writes NATS headers, the client's or our own. NATS names are case-sensitive, so the
// other spellings of a name are looked for here.
import type { Getter, Setter } from '../../src/index.js';
import { HeaderList } from './header-list.js';
import { headerCost } from './size.js';
import type { MsgHdrs } from './types.js';

/** Reads NATS headers, for the core's `extract`. */
export const getter: Getter<MsgHdrs> = {
  // Iterating is several times as fast as the client's `values`.
  get(headers, name) {
    let found: string[] | undefined;
    for (const entry of headers) {
      const key = entry[0];
      if (key === name || (found === undefined && isSpellingOf(name, key))) found = entry[1];
    }
    return found?.length === 1 ? found[0] : found?.slice();
  },
};

/** Writes NATS headers, for the core's `inject`. It cannot see the payload. */
export const setter: Setter<MsgHdrs> = {
  set(headers, name, value) {
    if (countOf(headers) !== 0) setter.delete(headers, name);
    headers.append(name, value);
  },

  delete(headers, name) {
    for (const key of headers.keys()) {
      if (isSpellingOf(name, key)) headers.delete(key);
    }
  },

  cost: headerCost,
};

function isSpellingOf(name: string, key: string): boolean {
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
