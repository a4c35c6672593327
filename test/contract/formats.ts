import { expect, test } from '@jest/globals';
import { contextOf, listen, OTHER_TRACEPARENT, TRACEPARENT } from '../support/values.js';
import { mapValues } from './driver.js';
import type { Rig } from './rig.js';

/** One position in a trace, spelled out in each format. */
const TRACE = '4bf92f3577b34da6a3ce929d0e0e4736';
const SPAN = '00f067aa0ba902b7';
const W3C = `00-${TRACE}-${SPAN}-01`;
const WRITTEN = {
  b3: { b3: `${TRACE}-${SPAN}-1` },
  datadog: {
    'x-datadog-trace-id': '11803532876627986230',
    'x-datadog-parent-id': '67667974448284343',
    'x-datadog-sampling-priority': '1',
    'x-datadog-tags': '_dd.p.tid=4bf92f3577b34da6',
  },
  jaeger: { 'uber-trace-id': `${TRACE}:${SPAN}:0:01` },
  sentry: { 'sentry-trace': `${TRACE}-${SPAN}-1` },
  xray: { 'X-Amzn-Trace-Id': `Root=1-4bf92f35-77b34da6a3ce929d0e0e4736;Parent=${SPAN};Sampled=1` },
  'diagnostic-id': { 'Diagnostic-Id': W3C },
};
const B3_HEADERS = { 'X-B3-TraceId': TRACE, 'X-B3-SpanId': SPAN, 'X-B3-Sampled': '1' };

/** The same headers at an earlier position in that trace. */
const earlier = (headers) =>
  mapValues(headers, (text) =>
    text.replace(SPAN, '00000000000000ff').replace('67667974448284343', '255'),
  );

export function formats(rig: Rig) {
  const context = contextOf(W3C);

  test('each is read when there is no traceparent', async () => {
    const heard = listen();
    const messages = { ...WRITTEN, 'b3 in several headers': B3_HEADERS };
    const seen = await rig.handled(messages, heard.options);
    expect(seen).toEqual(mapValues(messages, () => ({ traceparent: W3C })));
    expect(heard.events).toEqual([]);
  });

  test('a traceparent comes first, and a malformed header is not half read', async () => {
    const heard = listen();
    const messages = {
      both: { ...WRITTEN.b3, traceparent: TRACEPARENT },
      malformed: { b3: `${TRACE}-${SPAN}-yes` },
    };
    const seen = await rig.handled(messages, heard.options);
    expect(seen.both).toEqual({ traceparent: TRACEPARENT });
    expect(seen.malformed.traceparent).not.toContain(TRACE);
    expect(heard.kinds()).toEqual(['invalid b3']);
  });

  test('readFormats says which are read, and in which order', async () => {
    const messages = {
      both: { ...earlier(WRITTEN.b3), ...WRITTEN.sentry },
      unlisted: WRITTEN.jaeger,
    };
    const seen = await rig.handled(messages, { readFormats: ['sentry', 'b3'] });
    expect(seen.both).toEqual({ traceparent: W3C });
    expect(seen.unlisted.traceparent).not.toContain(TRACE);
  });

  test.each(Object.keys(WRITTEN))('writeFormats writes %s beside the traceparent', async (name) => {
    const { _datadog, ...headers } = await rig.sent(context, { writeFormats: [name] });
    const expected = { traceparent: W3C, ...WRITTEN[name] };
    if (name === 'datadog' && rig.driver.adapter.setter?.packsFormats) {
      expect([headers, JSON.parse(_datadog)]).toEqual([{ traceparent: W3C }, expected]);
    } else {
      expect([headers, _datadog]).toEqual([expected, undefined]);
    }
  });

  test.each([
    ['single headers', { ...WRITTEN.b3, ...WRITTEN.jaeger, ...WRITTEN.sentry, ...WRITTEN.xray }],
    ['sets of headers', { ...B3_HEADERS, ...WRITTEN.datadog }],
    ['aliases', { 'Diagnostic-Id': W3C, 'MT-Activity-Id': W3C }],
  ])('a send rewrites the stale %s of the trace that it replaces', async (_, headers) => {
    const expected = { ...headers, traceparent: W3C };
    expect(await rig.sent(context, {}, earlier(expected))).toEqual(expected);
  });

  test("a send that replaces another trace rewrites that trace's headers", async () => {
    const found = { traceparent: TRACEPARENT, b3: TRACEPARENT.slice(3, -2) + '1' };
    const headers = await rig.sent(context, { existing: 'replace' }, found);
    expect(headers).toEqual({ traceparent: W3C, ...WRITTEN.b3 });
  });

  test.each([
    ['no context is active', undefined, {}],
    ['it is told to keep it', context.child(), { existing: 'keep' }],
  ])('a send that keeps a context because %s rewrites nothing', async (_, active, options) => {
    const found = { traceparent: W3C, ...earlier({ ...WRITTEN.b3, 'MT-Activity-Id': W3C }) };
    expect(await rig.sent(active, options, found)).toEqual(found);
  });

  test("a send leaves the headers of other traces, and a CloudEvent's", async () => {
    const stay = {
      b3: OTHER_TRACEPARENT.slice(3, -2) + '1',
      'MT-Activity-Id': OTHER_TRACEPARENT,
      ...earlier({ ce_traceparent: W3C }),
    };
    const found = { ...stay, ...earlier({ traceparent: W3C }) };
    const headers = await rig.sent(context, { writeFormats: ['b3'] }, found);
    expect(headers).toEqual({ ...stay, traceparent: W3C });
  });
}
