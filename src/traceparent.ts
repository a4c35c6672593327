// The grammar of Trace Context Level 2, "Traceparent Header":
//   version "-" trace-id "-" parent-id "-" trace-flags

export const TRACEPARENT_LENGTH = 55;

/** Version 00 ends after the flags. A higher one may go on, after a dash. */
const TRACEPARENT =
  /^(?:00(?=.{53}$)|(?!00|ff)[\da-f]{2})-(?!0{32})[\da-f]{32}-(?!0{16})[\da-f]{16}-[\da-f]{2}(?:$|-)/;

export function isTraceparent(text: string): boolean {
  return TRACEPARENT.test(text);
}

/** Names the fault in text that is not a traceparent, without quoting it. */
export function traceparentFault(text: string): string {
  const [version = '', traceId = '', parentId = '', flags = ''] = text.split('-', 4);
  const faultIn = (name: string, part: string, digits: number, forbidden?: RegExp): string =>
    part.length !== digits || /[^\da-f]/.test(part)
      ? `${name} is not ${digits} lowercase hex digits`
      : forbidden?.test(part)
        ? `${name} is all ${part.charAt(0)}`
        : '';
  return (
    faultIn('the version', version, 2, /ff/) ||
    faultIn('the trace id', traceId, 32, /0{32}/) ||
    faultIn('the parent id', parentId, 16, /0{16}/) ||
    faultIn('the flags field', flags, 2) ||
    'version 00 has text after the flags'
  );
}

/** A higher version is passed on whole, unless its unknown part is unsafe in a header. */
export function writableTraceparent(text: string): string {
  const isUnsafe = text.length > TRACEPARENT_LENGTH && /[^ -~]/.test(text);
  return isUnsafe ? text.slice(0, TRACEPARENT_LENGTH) : text;
}

export function flagsOf(traceparent: string): number {
  return hexDigit(traceparent.charCodeAt(53)) * 16 + hexDigit(traceparent.charCodeAt(54));
}

function hexDigit(code: number): number {
  return code < 97 ? code - 48 : code - 87;
}
