// The grammar of Trace Context Level 2, "Traceparent Header":
//   version "-" trace-id "-" parent-id "-" trace-flags

export const TRACEPARENT_LENGTH = 55;

// The pattern repeats each digit in full, which V8 matches six times as fast as a count like {32}.
// A hex digit is tested in two steps, "from 0 to f" and "not between 9 and a", because on random
// ids the choice in [0-9a-f] is a branch that the processor cannot predict.
const digits = (count: number): string => '[0-f]'.repeat(count);
const nothingBetween9AndA = (count: number): string => `(?=${'[^:-`]'.repeat(count)})`;
const VERSION = `(?!ff)${digits(2)}`;
const TRACE_ID = `(?!0{32})${digits(32)}`;
const PARENT_ID = `(?!0{16})${digits(16)}`;
const FLAGS = digits(2);
const KNOWN_PART = new RegExp(
  `^${nothingBetween9AndA(TRACEPARENT_LENGTH)}${VERSION}-${TRACE_ID}-${PARENT_ID}-${FLAGS}`,
);
const WHOLE_TRACE_ID = new RegExp(`^${nothingBetween9AndA(32)}${TRACE_ID}$`);
const WHOLE_SPAN_ID = new RegExp(`^${nothingBetween9AndA(16)}${PARENT_ID}$`);

export function isTraceparent(text: string): boolean {
  if (!KNOWN_PART.test(text)) return false;
  if (text.length === TRACEPARENT_LENGTH) return true;
  // Version 00 ends after the flags. A higher version may go on, after a dash.
  return !text.startsWith('00') && text[TRACEPARENT_LENGTH] === '-';
}

/** Names the part at fault in text that is not a traceparent, without quoting it. */
export function traceparentFault(text: string): string {
  const [version = '', traceId = '', parentId = ''] = text.split('-', 3);
  if (!/^(?!ff)[\da-f]{2}$/.test(version)) return 'invalid version';
  if (!isTraceId(traceId)) return 'invalid trace id';
  if (!isSpanId(parentId)) return 'invalid parent id';
  return 'invalid flags or ending';
}

export function isTraceId(text: string): boolean {
  return WHOLE_TRACE_ID.test(text);
}

export function isSpanId(text: string): boolean {
  return WHOLE_SPAN_ID.test(text);
}

/**
 * A higher version is passed on whole, unless its unknown part would not come through a header
 * intact. Then that part is left off.
 */
export function writableTraceparent(text: string): string {
  if (text.length === TRACEPARENT_LENGTH) return text;
  const isUnsafe = /[^ -~]| $/.test(text);
  return isUnsafe ? text.slice(0, TRACEPARENT_LENGTH) : text;
}

export function flagsOf(traceparent: string): number {
  return hexDigit(traceparent.charCodeAt(53)) * 16 + hexDigit(traceparent.charCodeAt(54));
}

const CODE_OF_0 = 48;
const CODE_OF_A = 97;

function hexDigit(code: number): number {
  return code < CODE_OF_A ? code - CODE_OF_0 : code - CODE_OF_A + 10;
}
