// The grammar of W3C Baggage, "Header Content":
//   key OWS "=" OWS value *( OWS ";" OWS property )

/** An HTTP token. */
const KEY = "[\\w!#$%&'*+.^`|~-]+";
/** Printable ASCII without space, `"`, `,`, `;` and `\`. */
const VALUE = '[!#-+\\--:<-[\\]-~]*';
const MEMBER = `${KEY}=${VALUE}(?:;${KEY}(?:=${VALUE})?)*`;

const PADDING = '[ \\t]*';
const PADDED_KEY = `${PADDING}${KEY}${PADDING}`;
/** The lookahead keeps the time linear: the two paddings of an empty value cannot share spaces. */
const PADDED_VALUE = `${PADDING}(?![ \\t])${VALUE}${PADDING}`;

const ONE_KEY = new RegExp(`^${KEY}$`);
const UNPADDED_LIST = new RegExp(`^${MEMBER}(?:,${MEMBER})*$`);
const PADDED_MEMBER = new RegExp(
  `^${PADDED_KEY}=${PADDED_VALUE}(?:;${PADDED_KEY}(?:=${PADDED_VALUE})?)*$`,
);

export function isKey(text: string): boolean {
  return ONE_KEY.test(text);
}

/** The list of valid members without their padding, and the number of invalid ones. */
export function normalizeMembers(text: string): { list: string; invalid: number } {
  // Nearly all baggage arrives in that form, and is then checked without being taken apart.
  if (UNPADDED_LIST.test(text)) return { list: text, invalid: 0 };

  const valid: string[] = [];
  let invalid = 0;
  for (const member of text.split(',')) {
    if (member === '') continue;
    if (PADDED_MEMBER.test(member)) valid.push(member);
    else if (member.trim() !== '') invalid++;
  }
  // In a valid member, every space and tab is padding.
  return { list: valid.join().replace(/[ \t]+/g, ''), invalid };
}

/** From each key of a valid list to its whole member. Of a repeated key the last one stands. */
export function membersByKey(list: string): Map<string, string> {
  const members = new Map<string, string>();
  if (list === '') return members;
  for (const member of list.split(',')) {
    members.set(member.slice(0, member.indexOf('=')), member);
  }
  return members;
}

/** The decoded value of a valid member. Bytes that are not UTF-8 become U+FFFD. */
export function valueOf(member: string): string {
  const [pair = ''] = member.split(';', 1);
  const encoded = pair.slice(pair.indexOf('=') + 1);
  return encoded.replace(/(?:%[\da-f]{2})+/gi, (escapes) =>
    Buffer.from(escapes.replaceAll('%', ''), 'hex').toString(),
  );
}

export function encodeValue(value: string): string {
  // The trip through UTF-8 replaces lone surrogates, on which encodeURIComponent would throw.
  return encodeURIComponent(Buffer.from(value).toString());
}
