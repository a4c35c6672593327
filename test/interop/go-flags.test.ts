// OpenTelemetry Go before 1.42 discards a traceparent with the flags 03. What it exchanges with
// this library otherwise is in opentelemetry.test.ts.
import { afterEach, beforeAll, expect, test } from '@jest/globals';
import { endpoints } from './endpoints.js';
import { INSTALL_TIMEOUT_MS } from './install.js';
import { go } from './peers.js';

let peer, ours;

beforeAll(async () => {
  peer = await go();
}, INSTALL_TIMEOUT_MS);

afterEach(() => ours.close());

/** Sends with no active context. Returns the traceparent's fields, and the peer's consumer span. */
async function startTrace(options) {
  ours = await endpoints.kafka(options);
  await ours.send();
  const { headers } = await ours.receive();
  const [, traceId, spanId, flags] = headers.traceparent.toString().split('-');
  const spans = await peer('kafka', 'receive', ours.destination);
  return { traceId, spanId, flags, span: spans.find(({ kind }) => kind === 'CONSUMER') };
}

test('a trace that a wrapper starts reaches OpenTelemetry Go 1.41', async () => {
  const { traceId, spanId, flags, span } = await startTrace({});
  expect(span).toMatchObject({ traceId, parentId: spanId });
  expect(flags).toBe('01');
});

test('with randomFlag, OpenTelemetry Go 1.41 starts a trace of its own', async () => {
  const { traceId, flags, span } = await startTrace({ randomFlag: true });
  expect(flags).toBe('03');
  expect(span.traceId).not.toBe(traceId);
  expect(span.parentId).toBeUndefined();
});
