import { expect, test } from '@jest/globals';
import { inject } from 'trace-carrier';
import { contextOf, listen, SPAN_ID, TRACE_ID, TRACEPARENT } from '../../support/values.js';

const OLD_TRACE = 'e5'.repeat(8) + 'f6'.repeat(8);
const OLD_SPAN = '07'.repeat(8);
const OLD = `00-${OLD_TRACE}-${OLD_SPAN}-01`;
const B3 = `${TRACE_ID}-${SPAN_ID}-1`;

/** What is beside the traceparent once it has replaced OLD. */
function replacing(headers, options) {
  const { traceparent, ...others } = inject(contextOf(), { traceparent: OLD, ...headers }, options);
  expect(traceparent).toBe(TRACEPARENT);
  return others;
}

test('each format is written as its readers expect it', () => {
  const writeFormats = ['b3', 'datadog', 'jaeger', 'sentry', 'xray', 'diagnostic-id'];
  expect(replacing({}, { writeFormats })).toEqual({
    b3: B3,
    'x-datadog-trace-id': '11646767826930344353',
    'x-datadog-parent-id': '12876550765177647794',
    'x-datadog-sampling-priority': '1',
    'x-datadog-tags': '_dd.p.tid=a1a1a1a1a1a1a1a1',
    'uber-trace-id': `${TRACE_ID}:${SPAN_ID}:0:01`,
    'sentry-trace': B3,
    'X-Amzn-Trace-Id': `Root=1-${TRACE_ID.slice(0, 8)}-${TRACE_ID.slice(8)};Parent=${SPAN_ID};Sampled=1`,
    'Diagnostic-Id': TRACEPARENT,
  });
});

test('a stale header keeps its spelling, and loses the parts that belong to the old context', () => {
  const stale = { 'x-b3-traceid': OLD_TRACE, 'x-b3-spanid': OLD_SPAN, 'x-b3-flags': '1' };
  expect(replacing(stale)).toEqual({
    'x-b3-traceid': TRACE_ID,
    'x-b3-spanid': SPAN_ID,
    'x-b3-sampled': '1',
  });
});

test('a stale header is known by the lower 64 bits of its trace id', () => {
  expect(replacing({ b3: `${OLD_TRACE.slice(16)}-${OLD_SPAN}` })).toEqual({ b3: B3 });
});

test('a stale header is rewritten although its format is not read', () => {
  expect(replacing({ b3: `${OLD_TRACE}-${OLD_SPAN}` }, { readFormats: [] })).toEqual({ b3: B3 });
});

test("a stale alias is rewritten without its tracestate, and Elastic's bytes are removed", () => {
  const stale = {
    googclient_traceparent: OLD,
    googclient_tracestate: 'old=1',
    elasticapmtraceparent: Buffer.from(`0000${OLD_TRACE}01${OLD_SPAN}0201`, 'hex'),
  };
  expect(replacing(stale)).toEqual({ googclient_traceparent: TRACEPARENT });
});

test.each([
  ['of another trace', { b3: `${'99'.repeat(16)}-${OLD_SPAN}-1` }],
  ['that says the same, and more', { b3: `${TRACE_ID}-${SPAN_ID}-d-${OLD_SPAN}` }],
  ['that is malformed', { b3: 'junk' }],
  ['of CloudEvents', { ce_traceparent: OLD }],
])('a header %s stays as it is', (_, headers) => {
  expect(replacing(headers)).toEqual(headers);
});

test("a format's headers are written together or not at all", () => {
  const { events, options } = listen();
  const setter = {
    set: (carrier, name, value) => (carrier[name] = value),
    delete: (carrier, name) => delete carrier[name],
    room: () => ({ fields: 4 }),
  };
  const written = inject(contextOf(), {}, { setter, writeFormats: ['datadog', 'b3'], ...options });
  expect(written).toEqual({ traceparent: TRACEPARENT, b3: B3 });
  expect(events).toMatchObject([
    { type: 'dropped', field: 'x-datadog-trace-id', reason: expect.stringMatching(/3 fields.*4/) },
  ]);
});
