// The fuzzer's bytes stand for a message, in a form that stays readable in the corpus:
// one header a line as `name value`, then an empty line, then the body.

export interface Input {
  /** Each name with its repeats. */
  headers: Map<string, Buffer[]>;
  body: string;
}

export function parseInput(data: Buffer): Input {
  const [head = '', ...rest] = data.toString('latin1').split('\n\n');
  const headers = new Map<string, Buffer[]>();
  for (const line of head.split('\n')) {
    const space = line.indexOf(' ');
    if (space < 0) continue;
    const name = line.slice(0, space);
    const value = Buffer.from(line.slice(space + 1), 'latin1');
    headers.set(name, [...(headers.get(name) ?? []), value]);
  }
  return { headers, body: Buffer.from(rest.join('\n\n'), 'latin1').toString() };
}

const TRACE = '0af7651916cd43dd8448eb211c80319c';
const SPAN = '00f067aa0ba902b7';
const TRACEPARENT = `00-${TRACE}-${SPAN}-01`;
const X_RAY = `Root=1-${TRACE.slice(0, 8)}-${TRACE.slice(8)};Parent=${SPAN};Sampled=1`;
const DATADOG = {
  'x-datadog-trace-id': '9532127138774266268',
  'x-datadog-parent-id': '67667974448284343',
  'x-datadog-sampling-priority': '2',
  'x-datadog-tags': `_dd.p.dm=-0,_dd.p.tid=${TRACE.slice(0, 16)}`,
};
const PACKED = { ...DATADOG, traceparent: TRACEPARENT, tracestate: 'dd=s:1', baggage: 'a=1' };

const lines = (headers: object): string =>
  Object.entries(headers)
    .map((header) => header.join(' '))
    .join('\n');
const body = (json: object): string => `\n\n${JSON.stringify(json)}`;

/** One valid message for each parser, for the fuzzer to start from. */
export const SEEDS: string[] = [
  lines({ traceparent: TRACEPARENT, tracestate: 'a=1, b@c=2', baggage: 'k = v%C3%A9;p=1,j=' }),
  lines({ TraceParent: `"cc${TRACEPARENT.slice(2)}-more"`, tracestate: '"a\\u003d1"' }),
  `traceparent junk\n${lines({ traceparent: TRACEPARENT })}\ntracestate a=1\ntracestate b=2`,
  lines({ googclient_traceparent: TRACEPARENT, googclient_tracestate: 'a=1' }),
  `elasticapmtraceparent ${Buffer.from(`0000${'a1'.repeat(16)}01${SPAN}0201`, 'hex').toString('latin1')}`,
  lines({ b3: `${TRACE}-${SPAN}-d-${SPAN}` }),
  lines({ 'X-B3-TraceId': SPAN, 'X-B3-SpanId': SPAN, 'X-B3-Sampled': 'true', 'X-B3-Flags': '1' }),
  lines({ 'uber-trace-id': `${TRACE}%3A${SPAN}:0:3` }),
  lines({ 'sentry-trace': `${TRACE}-${SPAN}-1` }),
  lines({ 'X-Amzn-Trace-Id': X_RAY }),
  lines({ AWSTraceHeader: `${X_RAY};Lineage=1:ab:0` }),
  lines(DATADOG),
  lines({ ...DATADOG, 'x-datadog-parent-id': '0', 'x-datadog-origin': 'synthetics' }),
  lines({ traceparent: TRACEPARENT, tracestate: 'dd=s:2;o:rum;t.dm:-4', baggage: 'a=b "c' }),
  lines({ traceparent: btoa(TRACEPARENT), tracestate: btoa('a=1'), baggage: btoa('k=v w') }),
  lines({ b3: '0', 'sentry-trace': `${TRACE}-${SPAN}-` }),
  lines({ _datadog: JSON.stringify(PACKED) }),
  lines({ 'NServiceBus.AmazonSQS.Headers': JSON.stringify({ traceparent: TRACEPARENT }) }),
  body({
    Type: 'Notification',
    MessageAttributes: { traceparent: { Type: 'Binary', Value: btoa(TRACEPARENT) } },
  }),
  body({ 'detail-type': 'order', detail: { _datadog: PACKED } }),
  body({ traceparent: TRACEPARENT, own: [1, { text: '},"' }], _datadog: DATADOG }),
];
