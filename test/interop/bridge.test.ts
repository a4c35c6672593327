// useOpenTelemetry() in one process with another vendor's tracer, on a real RabbitMQ.
import { afterAll, beforeAll, describe, expect, test } from '@jest/globals';
import { TraceContext } from 'trace-carrier';
import { eventually } from '../support/clients.js';
import { SPAN_ID } from '../support/values.js';
import { startBridgedService } from './bridged-service.js';
import { datadogAgent, sentryServer } from './collectors.js';
import { INSTALL_TIMEOUT_MS, installNodePackages } from './install.js';

const SENTRY_11 = { name: 'Sentry 11', setUps: ['sentry.mjs'], startCollector: sentryServer };
const SENTRY_9 = { ...SENTRY_11, name: 'Sentry 9', alias: { '@sentry/node': 'sentry-9' } };
const SENTRY_WITH_BAGGAGE = {
  name: 'Sentry 11 with a baggage propagator',
  setUps: ['sentry.mjs', 'sentry-baggage.mjs'],
  startCollector: sentryServer,
};
const DD_TRACE = { name: 'dd-trace', setUps: ['datadog.mjs'], startCollector: datadogAgent };

const newTraceId = () => TraceContext.create().traceId;
const traceparent = (traceId, flags = '01', spanId = SPAN_ID) => `00-${traceId}-${spanId}-${flags}`;

/** The headers of a caller that writes both W3C's format and Sentry's. */
const requestHeaders = (traceId, sampled = 1) => ({
  traceparent: traceparent(traceId, `0${sampled}`),
  'sentry-trace': `${traceId}-${SPAN_ID}-${sampled}`,
  baggage: `tenant=acme,sentry-trace_id=${traceId}`,
});

beforeAll(installNodePackages, INSTALL_TIMEOUT_MS);

describe.each([SENTRY_11, SENTRY_9, SENTRY_WITH_BAGGAGE, DD_TRACE])('beside $name', (tracer) => {
  let service;

  beforeAll(async () => {
    service = await startBridgedService(tracer);
  });

  afterAll(() => service?.stop());

  /** The service's outermost span ends last, so the others have been exported once it has. */
  async function exportedSpans(traceId) {
    // Under a remote parent from OpenTelemetry's API, dd-trace exports half of the trace id.
    const known = tracer === DD_TRACE ? traceId.slice(16) : traceId;
    const spansSoFar = () => service.spans.filter((span) => span.traceId.endsWith(known));
    const isOutermost = (span) => span.parentId === SPAN_ID;
    const outermost = await eventually(() => spansSoFar().find(isOutermost), 15_000);
    const inner = spansSoFar().filter((span) => span !== outermost);
    return { traceId, outermost, inner };
  }

  /** The only spans inside are the application's own and one for the send, which the message names. */
  function expectOneSendSpan({ traceId, outermost, inner }, message) {
    const sendName = `send ${service.output}`;
    expect(inner.map(({ name }) => name).sort()).toEqual(['check stock', sendName]);
    expect(inner.map(({ parentId }) => parentId)).toEqual([outermost.spanId, outermost.spanId]);
    const send = inner.find(({ name }) => name === sendName);
    expect(message.headers.traceparent).toBe(traceparent(traceId, '01', send.spanId));
  }

  test("a handler continues the message's trace, and its send makes one span", async () => {
    const traceId = newTraceId();
    const message = await service.relay({ traceparent: traceparent(traceId) });
    const spans = await exportedSpans(traceId);
    expect(spans.outermost.name).toBe(`process ${service.input}`);
    expectOneSendSpan(spans, message);
  });

  test("a send continues an HTTP request's trace, and makes one span", async () => {
    const traceId = newTraceId();
    const message = await service.request(requestHeaders(traceId));
    expectOneSendSpan(await exportedSpans(traceId), message);
  });

  test("the application's startSpan does not throw in a handler", async () => {
    const headers = { traceparent: traceparent(newTraceId()), tracestate: 'shop=1' };
    const { thrown, events } = await service.relay(headers);
    expect({ thrown, events }).toEqual({ thrown: undefined, events: [] });
  });

  test('messages with no context each start a trace of their own', async () => {
    const first = await service.relay({});
    const second = await service.relay({});
    const traceIdOf = (message) => TraceContext.parse(message.headers.traceparent).traceId;
    expect(traceIdOf(second)).not.toBe(traceIdOf(first));
  });

  test("a message's baggage reaches the next message", async () => {
    const headers = { traceparent: traceparent(newTraceId()), baggage: 'tenant=acme' };
    const message = await service.relay(headers);
    expect(message.headers.baggage).toBe('tenant=acme');
  });

  test("a message's tracestate reaches the next message", async () => {
    const headers = { traceparent: traceparent(newTraceId()), tracestate: 'shop=1' };
    const message = await service.relay(headers);
    expect(message.headers.tracestate).toBe('shop=1');
  });

  test('a request that is not sampled gives a message that is not sampled', async () => {
    const traceId = newTraceId();
    const message = await service.request(requestHeaders(traceId, 0));
    expect(message.headers.traceparent).toMatch(new RegExp(`^00-${traceId}-\\w{16}-00$`));
  });

  test.each(['00', '02', '03'])('the flags %s of a message reach the next one', async (flags) => {
    const traceId = newTraceId();
    const message = await service.relay({ traceparent: traceparent(traceId, flags) });
    expect(message.headers.traceparent).toMatch(new RegExp(`^00-${traceId}-\\w{16}-${flags}$`));
  });

  test('a header with no sampling decision is continued, and the tracer decides', async () => {
    const traceId = newTraceId();
    const message = await service.relay({ 'sentry-trace': `${traceId}-${SPAN_ID}` });
    expectOneSendSpan(await exportedSpans(traceId), message);
  });

  test('an X-Ray header with no parent keeps its trace id, and the tracer decides', async () => {
    const traceId = newTraceId();
    const root = `Root=1-${traceId.slice(0, 8)}-${traceId.slice(8)}`;
    const message = await service.relay({ 'X-Amzn-Trace-Id': root });
    expect(message.headers.traceparent).toMatch(new RegExp(`^00-${traceId}-\\w{16}-01$`));
  });

  if (tracer === SENTRY_11 || tracer === SENTRY_9) {
    test("Sentry's propagator keeps an HTTP request's baggage from the message", async () => {
      const message = await service.request(requestHeaders(newTraceId()));
      expect(message.headers).not.toHaveProperty('baggage');
    });
  } else {
    test("an HTTP request's baggage reaches the message", async () => {
      const headers = requestHeaders(newTraceId());
      const message = await service.request(headers);
      expect(message.headers.baggage).toBe(headers.baggage);
    });
  }
});
