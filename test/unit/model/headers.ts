// Writes and reads trace headers without the library, so that the checks do not rely on it.

/** An array stands for repeats. SQS's `AWSTraceHeader` is kept among the others. */
export type Headers = Record<string, string | string[]>;

export interface Position {
  traceId: string;
  spanId: string;
}

/** One way in which a position in a trace is put on a message. */
export interface Spelling {
  kind: 'traceparent' | 'alias' | 'CloudEvents' | 'format' | 'system attribute';
  /** Its name in `readFormats` and `writeFormats`. */
  format?: string;
  /** The header of the tracestate that goes with it. */
  stateName?: string;
  write(position: Position): Headers;
  read(headers: Headers): Position | undefined;
}

/** The values of a header. The exact name is preferred to one in another letter case. */
export function valuesOf(headers: Headers, name: string): string[] {
  const lower = name.toLowerCase();
  const found = lower in headers ? lower : Object.keys(headers).find(isNamed(lower));
  return found === undefined ? [] : [headers[found]].flat();
}

export const isNamed = (lowercase: string) => (name: string) => name.toLowerCase() === lowercase;

export const only = (headers: Headers, isWanted: (name: string) => boolean): Headers =>
  Object.fromEntries(Object.entries(headers).filter(([name]) => isWanted(name)));

export const without = (headers: Headers, ...lowercase: string[]) =>
  only(headers, (name) => !lowercase.includes(name.toLowerCase()));

/** A single header. The last group of `pattern` is the span id, and the others the trace id. */
function single(name: string, pattern: RegExp, textOf: (position: Position) => string) {
  return {
    write: (position: Position) => ({ [name]: textOf(position) }),
    read(headers: Headers) {
      const matches = valuesOf(headers, name).map((value) => pattern.exec(value));
      const groups = matches.findLast(Boolean)?.slice(1);
      return groups && { spanId: groups.pop(), traceId: groups.join('') };
    },
  };
}

export const traceparentOf = ({ traceId, spanId }: Position) => `00-${traceId}-${spanId}-01`;

const w3c = (name: string) =>
  single(name, /^"?00-(?!0{32})(\w{32})-(\w{16})-0\d"?$/, traceparentOf);

const dashed = (name: string) =>
  single(name, /^(\w{32})-(\w{16})-\d$/, ({ traceId, spanId }) => `${traceId}-${spanId}-1`);

const xray = (name: string) =>
  single(
    name,
    /^Root=1-(\w{8})-(\w{24});Parent=(\w{16})/,
    ({ traceId, spanId }) =>
      `Root=1-${traceId.slice(0, 8)}-${traceId.slice(8)};Parent=${spanId};Sampled=1`,
  );

const jaeger = single(
  'uber-trace-id',
  /^(\w{32}):(\w{16}):/,
  ({ traceId, spanId }) => `${traceId}:${spanId}:0:01`,
);

const severalB3 = {
  write: ({ traceId, spanId }: Position) => ({ 'X-B3-TraceId': traceId, 'X-B3-SpanId': spanId }),
  read(headers: Headers) {
    const [[traceId], [spanId]] = ['TraceId', 'SpanId'].map((id) =>
      valuesOf(headers, `X-B3-${id}`),
    );
    return traceId && spanId ? { traceId, spanId } : undefined;
  },
};

const toDecimal = (hex: string) => BigInt(`0x${hex}`).toString();
const toHex = (decimal: string) => BigInt(decimal).toString(16).padStart(16, '0');

const datadog = {
  write: ({ traceId, spanId }: Position) => ({
    'x-datadog-trace-id': toDecimal(traceId.slice(16)),
    'x-datadog-parent-id': toDecimal(spanId),
    'x-datadog-tags': `_dd.p.tid=${traceId.slice(0, 16)}`,
  }),
  read(headers: Headers) {
    const isPacked = '_datadog' in headers && !('x-datadog-trace-id' in headers);
    const fields = isPacked ? JSON.parse(String(headers._datadog)) : headers;
    const [low, parent, tags] = ['trace-id', 'parent-id', 'tags'].map(
      (field) => fields[`x-datadog-${field}`],
    );
    if (!low || !parent) return undefined;
    return { traceId: (tags?.slice(-16) ?? toHex('0')) + toHex(low), spanId: toHex(parent) };
  },
};

/** In the order in which a consumer tries them. */
export const SPELLINGS: Record<string, Spelling> = {
  traceparent: { kind: 'traceparent', stateName: 'tracestate', ...w3c('traceparent') },
  azure: { kind: 'alias', format: 'diagnostic-id', ...w3c('Diagnostic-Id') },
  google: { kind: 'alias', stateName: 'googclient_tracestate', ...w3c('googclient_traceparent') },
  cloudEvents: { kind: 'CloudEvents', stateName: 'ce_tracestate', ...w3c('ce_traceparent') },
  b3: { kind: 'format', format: 'b3', ...dashed('b3') },
  severalB3: { kind: 'format', format: 'b3', ...severalB3 },
  datadog: { kind: 'format', format: 'datadog', ...datadog },
  jaeger: { kind: 'format', format: 'jaeger', ...jaeger },
  sentry: { kind: 'format', format: 'sentry', ...dashed('sentry-trace') },
  xray: { kind: 'format', format: 'xray', ...xray('X-Amzn-Trace-Id') },
  AWSTraceHeader: { kind: 'system attribute', ...xray('AWSTraceHeader') },
};

export interface Found extends Position {
  spelling: Spelling;
  /** The members of its tracestate. */
  state: string[];
}

/** Every valid context among the headers, in the order in which a consumer tries them. */
export function contextsIn(headers: Headers): Found[] {
  return Object.values(SPELLINGS).flatMap((spelling) => {
    const position = spelling.read(headers);
    if (!position) return [];
    const state = spelling.stateName ? membersOf(headers, spelling.stateName) : [];
    return { ...position, spelling, state };
  });
}

/** Every trace id that the headers hold, in any repeat and any letter case. */
export function traceIdsIn(headers: Headers): string[] {
  const traceparents = everyValueOf(headers, 'traceparent').map((traceparent) => ({ traceparent }));
  return [headers, ...traceparents].flatMap(contextsIn).map(({ traceId }) => traceId);
}

export const everyValueOf = (headers: Headers, lowercase: string) =>
  Object.values(only(headers, isNamed(lowercase))).flat();

export const membersIn = (values: string[]) =>
  values.flatMap((value) => value.split(',')).filter((member) => member.includes('='));

/** The valid members of a tracestate or of baggage, each as `key=value`. */
export const membersOf = (headers: Headers, name: string) => membersIn(valuesOf(headers, name));

export const keyOf = (member: string) => member.split('=')[0];
