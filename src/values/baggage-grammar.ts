// The grammar of W3C Baggage, "Header Content":
//   key OWS "=" OWS value *( OWS ";" OWS property )

/** An HTTP token. */
const KEY = "[\\w!#$%&'*+.^`|~-]+";
/** Printable ASCII without space, `"`, `,`, `;` and `\`. */
const VALUE = '[!#-+\\--:<-[\\]-~]*';
const ONE_KEY = new RegExp(`^${KEY}$`);
/** A pair or a property. No two loops in a row can match a space, which keeps it linear. */
const PART = new RegExp(`^[ \\t]*(${KEY})[ \\t]*(?:(=)[ \\t]*(?![ \\t])(${VALUE})[ \\t]*)?$`);

export function isKey(text: string): boolean {
  return ONE_KEY.test(text);
}

/** The valid members by key, without their padding, and the number of invalid ones. */
export function parseMembers(text: string): { members: Map<string, string>; invalid: number } {
  const members = new Map<string, string>();
  let invalid = 0;
  for (const member of text.split(',')) {
    const parts = member.split(';').map((part) => PART.exec(part)?.slice(1));
    const [key, equalsSign] = parts[0] ?? [];
    if (key && equalsSign && parts.every(Boolean)) {
      members.set(key, parts.map((part) => part?.join('')).join(';'));
    } else if (member.trim()) {
      invalid++;
    }
  }
  return { members, invalid };
}

/** The decoded value of a valid member. Bytes that are not UTF-8 become U+FFFD. */
export function valueOf(member: string): string {
  return member
    .replace(/^[^=]*=|;.*/g, '')
    .replace(/(?:%[\da-f]{2})+/gi, (run) => Buffer.from(run.replaceAll('%', ''), 'hex').toString());
}

export function encodeValue(value: string): string {
  // The trip through UTF-8 replaces lone surrogates, on which encodeURIComponent would throw.
  return encodeURIComponent(Buffer.from(value).toString());
}
