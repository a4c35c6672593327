// Extracting and injecting by hand, and making contexts.
import * as otel from '@opentelemetry/api';
import {
  CompositePropagator,
  W3CBaggagePropagator,
  W3CTraceContextPropagator,
} from '@opentelemetry/core';
import assert from 'node:assert/strict';
import * as tctxParent from 'tctx/traceparent';
import * as tctxState from 'tctx/tracestate';
import type { Case, Output, Work } from './case.js';
import { fromWire, type Headers, list, many, ownHeaders, traceparent } from './inputs.js';

const { defaultTextMapGetter, defaultTextMapSetter, ROOT_CONTEXT } = otel;

/** What an OpenTelemetry SDK uses by default. */
export const composite = new CompositePropagator({
  propagators: [new W3CTraceContextPropagator(), new W3CBaggagePropagator()],
});

function forwardWith(propagator: otel.TextMapPropagator): Work<Headers> {
  return (headers) => {
    const written = {};
    const context = propagator.extract(ROOT_CONTEXT, headers, defaultTextMapGetter);
    propagator.inject(context, written, defaultTextMapSetter);
    return written;
  };
}

function forwardWithTctx(headers: Headers): Output {
  const written: Output = { traceparent: tctxParent.parse(headers.traceparent ?? '')?.toString() };
  if (headers.tracestate) written.tracestate = tctxState.parse(headers.tracestate).toString();
  return written;
}

const forwarding: Pick<Case<Headers>, 'check' | 'ours'> = {
  check: (output, input) => assert.deepEqual(output, input),
  ours:
    ({ core: { extract, inject } }) =>
    (headers) =>
      inject(extract(headers), {}),
};

/** With no baggage to carry, the peer is the trace context propagator alone, or tctx. */
function forwardTraceContext(name: string, members: number): Case<Headers> {
  const state = (): Headers => (members ? { tracestate: list('vendor', members) } : {});
  return {
    ...forwarding,
    name,
    inputs: many(() => ({ traceparent: traceparent(), ...state() })),
    peers: { OpenTelemetry: forwardWith(new W3CTraceContextPropagator()), tctx: forwardWithTctx },
  };
}

/** 32 KB is the longest header that is read. */
function forwardMalformedBaggage(name: string, unit: string): Case<Headers> {
  const baggage = fromWire(unit.repeat(32_768 / unit.length).slice(0, -1));
  return {
    ...forwarding,
    name,
    inputs: many(() => ({ traceparent: traceparent(), baggage }), 4),
    check: (output, input) => assert.equal((output as Headers).traceparent, input.traceparent),
    peers: { OpenTelemetry: forwardWith(composite) },
  };
}

const parents = many((): Headers => ({ traceparent: traceparent() }));

export const PROPAGATION: Case<Headers>[] = [
  forwardTraceContext('forward a traceparent', 0),
  forwardTraceContext('forward 3 tracestate members', 3),
  forwardTraceContext('forward 20 tracestate members', 20),
  {
    ...forwarding,
    name: 'forward 3 baggage members',
    inputs: many(() => ({ traceparent: traceparent(), baggage: list('key', 3) })),
    peers: { OpenTelemetry: forwardWith(composite) },
  },
  {
    ...forwarding,
    name: 'forward with { onEvent }',
    inputs: parents,
    ours({ core: { extract, inject } }) {
      const options = { onEvent: (): never => assert.fail('no event is expected') };
      return (headers) => inject(extract(headers, options), {}, options);
    },
    peers: { OpenTelemetry: forwardWith(composite) },
  },
  {
    name: 'extract, with no context',
    inputs: many(ownHeaders),
    check: (output) => assert.equal(output, undefined),
    ours:
      ({ core: { extract } }) =>
      (headers) =>
        extract(headers)?.traceId,
    peers: {
      OpenTelemetry(headers) {
        const context = composite.extract(ROOT_CONTEXT, headers, defaultTextMapGetter);
        return otel.trace.getSpanContext(context)?.traceId;
      },
    },
  },
  {
    name: 'start a trace',
    inputs: parents,
    check: (output) => assert.match(output as string, /^00-[\da-f]{32}-[\da-f]{16}-03$/),
    ours:
      ({ core: { TraceContext } }) =>
      () =>
        TraceContext.create().traceparent,
    peers: { tctx: () => tctxParent.make().toString() },
  },
  {
    name: 'parse and make a child',
    inputs: parents,
    check(output, { traceparent: parent = '' }) {
      assert.match(output as string, new RegExp(`^${parent.slice(0, 36)}[\\da-f]{16}-01$`));
      assert.notEqual(output, parent);
    },
    ours:
      ({ core: { TraceContext } }) =>
      ({ traceparent: parent = '' }) =>
        TraceContext.parse(parent)?.child().traceparent,
    peers: { tctx: ({ traceparent: parent = '' }) => tctxParent.parse(parent)?.child().toString() },
  },
];

export const MALFORMED: Case<Headers>[] = [
  forwardMalformedBaggage('32 KB of commas as baggage', ','),
  forwardMalformedBaggage('32 KB of one baggage key', 'k=1,'),
];
