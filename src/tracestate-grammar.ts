// The grammar of Trace Context Level 2, "Tracestate Header".

export const MAX_MEMBERS = 32;

const KEY = '[a-z0-9][-a-z0-9_*/@]{0,255}';
/** Printable ASCII without `,` and `=`. It may begin with a space, but not end with one. */
const VALUE = '[ -+\\--<>-~]{1,256}(?<! )';
const MEMBER = `${KEY}=${VALUE}`;
const ONE_MEMBER = new RegExp(`^${MEMBER}$`);
const TIDY_LIST = new RegExp(`^${MEMBER}(?:,${MEMBER}){0,${MAX_MEMBERS - 1}}$`);

export function isMember(text: string): boolean {
  return ONE_MEMBER.test(text);
}

export function keyOf(member: string): string {
  return member.slice(0, member.indexOf('='));
}

/** The list as it is written: no padding, no empty member, each key once. Or what is wrong. */
export function tidy(text: string): string | { fault: string } {
  // Nearly every tracestate arrives tidy, and then is checked without being taken apart.
  if (TIDY_LIST.test(text) && !mayRepeatKey(text)) return text;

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

/** Compares the keys of a valid list by their hashes: a false alarm costs time only. */
function mayRepeatKey(list: string): boolean {
  let at = 0;
  let count = 0;
  do {
    let hash = 0;
    for (let code; (code = list.charCodeAt(at++)) !== EQUALS_SIGN;) hash = (hash * 31 + code) | 0;
    for (let earlier = 0; earlier < count; earlier++) if (hashes[earlier] === hash) return true;
    hashes[count++] = hash;
    at = list.indexOf(',', at) + 1;
  } while (at > 0);
  return false;
}
