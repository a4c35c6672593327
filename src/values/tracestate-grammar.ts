// The grammar of Trace Context Level 2, "Tracestate Header".

export const MAX_MEMBERS = 32;
/** The most characters in a key, and in a value. */
const MAX_LENGTH = 256;

const KEY = '[a-z0-9][-a-z0-9_*/@]*';
/** Printable ASCII without `,` and `=`. It may begin with a space, but not end with one. */
const VALUE = '[ -+\\--<>-~]+(?<! )';
// Lengths and the count are checked apart, because counts in a pattern would double its time.
const ONE_MEMBER = new RegExp(`^${KEY}=${VALUE}$`);
const UNPADDED_LIST = new RegExp(`^${KEY}=${VALUE}(?:,${KEY}=${VALUE})*$`);

export function isMember(text: string): boolean {
  return ONE_MEMBER.test(text) && text.split('=').every(({ length }) => length <= MAX_LENGTH);
}

export function keyOf(member: string): string {
  return member.slice(0, member.indexOf('='));
}

/**
 * The list as it is written: with no padding, no empty member, and each key once. For an invalid
 * list, the result says what is wrong.
 */
export function normalizeList(text: string): string | { fault: string } {
  // Nearly every tracestate arrives in that form, and is then checked without being taken apart.
  if (hasFewShortDistinctMembers(text) && UNPADDED_LIST.test(text)) return text;

  const members = new Map<string, string>();
  let count = 0;
  for (const padded of text.split(',')) {
    const member = withoutPadding(padded);
    if (member === '') continue;
    count++;
    if (count > MAX_MEMBERS) return { fault: `more than ${MAX_MEMBERS} members` };
    if (!isMember(member)) return { fault: `member ${count} is not a valid key=value` };
    const key = keyOf(member);
    if (!members.has(key)) members.set(key, member);
  }
  return [...members.values()].join();
}

/** Only space and tab are padding. `trim()` would also take off a line end, which is invalid. */
function withoutPadding(member: string): string {
  const hasOtherCharacters = /[^\t -~]/.test(member);
  return hasOtherCharacters ? member : member.trim();
}

const keyHashes = new Int32Array(MAX_MEMBERS);

/**
 * Keys are compared by a hash, so that no string is made. Two keys with one hash give `false`,
 * which only sends the list the longer way.
 */
function hasFewShortDistinctMembers(list: string): boolean {
  let start = 0;
  for (let count = 0; count < MAX_MEMBERS; count++) {
    const comma = list.indexOf(',', start);
    const end = comma < 0 ? list.length : comma;
    if (end - start > MAX_LENGTH) return false;

    const hash = hashOfKey(list, start, end);
    for (let earlier = 0; earlier < count; earlier++) {
      if (keyHashes[earlier] === hash) return false;
    }
    keyHashes[count] = hash;

    if (comma < 0) return true;
    start = comma + 1;
  }
  return false;
}

const EQUALS_SIGN = 61;

function hashOfKey(list: string, start: number, end: number): number {
  let hash = 0;
  for (let at = start; at < end; at++) {
    const code = list.charCodeAt(at);
    if (code === EQUALS_SIGN) break;
    hash = (hash * 31 + code) | 0;
  }
  return hash;
}
