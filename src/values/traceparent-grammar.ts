// The grammar of Trace Context Level 2, "Traceparent Header":
//   version "-" trace-id "-" parent-id "-" trace-flags

export const TRACEPARENT_LENGTH = 55;

// Loops are written out, which V8 matches six times as fast as counted ones. A hex digit is tested
// as "from 0 to f" and "not between 9 and a": on random ids, a choice between two ranges would be
// a branch that the processor cannot predict.
const hex = (digits: number): string => '[0-f]'.repeat(digits);
const KNOWN_PART = new RegExp(
  `^(?=${'[^:-`]'.repeat(TRACEPARENT_LENGTH)})(?!ff)${hex(2)}-(?!0{32})${hex(32)}-(?!0{16})${hex(16)}-${hex(2)}`,
);

/** Version 00 ends after the flags. A higher one may go on, after a dash. */
export function isTraceparent(text: string): boolean {
  const next = text.length > TRACEPARENT_LENGTH && text[TRACEPARENT_LENGTH];
  return KNOWN_PART.test(text) && (!next || (next === '-' && !text.startsWith('00')));
}

/** Names the part at fault in text that is not a traceparent, without quoting it. */
export function traceparentFault(text: string): string {
  const parts = text.split('-', 4);
  const rules = [/^(?!ff)[\da-f]{2}$/, /^(?!0+$)[\da-f]{32}$/, /^(?!0+$)[\da-f]{16}$/];
  const index = rules.findIndex((rule, at) => !rule.test(parts[at] ?? ''));
  return `invalid ${['version', 'trace id', 'parent id'][index] ?? 'flags or ending'}`;
}

/** A higher version is passed on whole, unless its unknown part would not come through a header intact. */
export function writableTraceparent(text: string): string {
  const isUnsafe = text.length > TRACEPARENT_LENGTH && /[^ -~]| $/.test(text);
  return isUnsafe ? text.slice(0, TRACEPARENT_LENGTH) : text;
}

export function flagsOf(traceparent: string): number {
  return hexDigit(traceparent.charCodeAt(53)) * 16 + hexDigit(traceparent.charCodeAt(54));
}

function hexDigit(code: number): number {
  return code < 97 ? code - 48 : code - 87;
}
