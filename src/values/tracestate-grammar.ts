// The grammar of Trace Context Level 2, "Tracestate Header".

export const MAX_MEMBERS = 32;
const MAX_LENGTH = 256;

/** A value is printable ASCII without `,` and `=`. It may begin with a space, but not end with one. */
const MEMBER = '[a-z0-9][-a-z0-9_*/@]*=[ -+\\--<>-~]+(?<! )';
const ONE_MEMBER = new RegExp(`^${MEMBER}$`);
/** Lengths and the count are checked apart, because counted loops would double the time. */
const UNPADDED_LIST = new RegExp(`^${MEMBER}(?:,${MEMBER})*$`);

export function isMember(text: string): boolean {
  return ONE_MEMBER.test(text) && text.split('=').every(({ length }) => length <= MAX_LENGTH);
}

export function keyOf(member: string): string {
  return member.slice(0, member.indexOf('='));
}

/** The list as it is written: no padding, no empty member, each key once. Or what is wrong. */
export function tidy(text: string): string | { fault: string } {
  // Nearly every tracestate arrives tidy, and then is checked without being taken apart.
  if (isPlain(text) && UNPADDED_LIST.test(text)) return text;

  const members = new Map<string, string>();
  let count = 0;
  for (const padded of text.split(',')) {
    // Space and tab alone are padding, but trim() takes off more.
    const member = /[^\t -~]/.test(padded) ? padded : padded.trim();
    if (!member) continue;
    if (++count > MAX_MEMBERS) return { fault: `more than ${MAX_MEMBERS} members` };
    if (!isMember(member)) return { fault: `member ${count} is not a valid key=value` };
    if (!members.has(keyOf(member))) members.set(keyOf(member), member);
  }
  return [...members.values()].join();
}

const EQUALS_SIGN = 61;
const hashes = new Int32Array(MAX_MEMBERS);

/**
 * Whether a list has few enough members, all short, with keys whose hashes differ. A false alarm
 * only costs time.
 */
function isPlain(list: string): boolean {
  for (let start = 0, count = 0; count < MAX_MEMBERS; count++) {
    const comma = list.indexOf(',', start);
    const end = comma < 0 ? list.length : comma;
    if (end - start > MAX_LENGTH) return false;

    let hash = 0;
    for (let code; start < end && (code = list.charCodeAt(start++)) !== EQUALS_SIGN;) {
      hash = (hash * 31 + code) | 0;
    }
    for (let earlier = 0; earlier < count; earlier++) if (hashes[earlier] === hash) return false;
    hashes[count] = hash;

    if (comma < 0) return true;
    start = comma + 1;
  }
  return false;
}
