import { describe, expect, test } from '@jest/globals';
import { context, propagation, ROOT_CONTEXT, SamplingDecision, trace } from '@opentelemetry/api';
import { current, run } from 'trace-carrier';
import { contextOf, SPAN_ID, TRACE_ID } from '../../../support/values.js';
import { handler, incoming, sent } from './memory.js';
import { eventsDuring, inSpan, setUp, spans } from './sdk.js';

function injected() {
  const carrier = {};
  propagation.inject(context.active(), carrier);
  return carrier;
}
const handed = () => trace.getActiveSpan().spanContext().traceState;

describe.each([true, false])("with spans: %s, OpenTelemetry's propagator", (hasSpans) => {
  test.each(['01', '00'])('writes no empty tracestate for flags %s', (flags) => {
    setUp({ spans: hasSpans });
    const traceparent = `00-${TRACE_ID}-${SPAN_ID}-${flags}`;
    const carriers = [
      handler(injected)(incoming({ traceparent })),
      run(contextOf(traceparent), injected),
    ];
    expect(carriers.map(Object.keys)).toEqual([['traceparent'], ['traceparent']]);
  });
});

describe('the tracestate that OpenTelemetry is handed', () => {
  test('sets, reads and unsets members, and is immutable', () => {
    setUp();
    const state = handler(handed)(incoming({ tracestate: 'a=1,b=2' }));
    expect(state.set('b', '3').serialize()).toBe('b=3,a=1');
    expect(state.unset('a').serialize()).toBe('b=2');
    expect([state.get('b'), state.get('c'), state.serialize()]).toEqual([
      '2',
      undefined,
      'a=1,b=2',
    ]);
  });

  test.each([
    ['Bad Key', '1'],
    ['k', 'x,admin=1'],
    ['k', ''],
    ['k', undefined],
    [undefined, '1'],
  ])('takes %j=%j without throwing, reports it and never writes it', async (key, value) => {
    setUp();
    const state = handler(handed)(incoming({ tracestate: 'a=1' }));
    const events = await eventsDuring(() => {
      const changed = state.set(key, value);
      expect([changed.get(key), changed.serialize()]).toEqual([value, 'a=1']);
      expect(changed.unset(key).get(key)).toBeUndefined();
    });
    expect(events).toEqual(['invalid tracestate']);
  });

  test("lets a sampler keep notes in it, as Sentry's does, which stay off the wire", async () => {
    const shouldSample = (parent) => ({
      decision: SamplingDecision.RECORD_AND_SAMPLED,
      traceState: trace
        .getSpanContext(parent)
        .traceState.set('sentry.url', '/?a=1,b=2')
        .set('k', 'v'),
    });
    setUp({}, { sampler: { shouldSample } });
    const handle = handler(() =>
      inSpan('work', () => {
        expect(handed().get('sentry.url')).toBe('/?a=1,b=2');
        expect([sent().tracestate, injected().tracestate]).toEqual(['k=v,a=1', 'k=v,a=1']);
        expect(() => current().traceState.set('sentry.url', '/')).toThrow('tracestate key');
      }),
    );
    expect(await eventsDuring(() => handle(incoming({ tracestate: 'a=1' })))).toEqual([]);
    expect(spans).toHaveLength(3);
  });
});

test("of another tracer's tracestate the valid members are sent, and no part of the others", async () => {
  setUp();
  // SDK 1.x stores whatever it is given, and joins it without a check.
  const members = new Map([
    ['sentry.dsc', 'x=1,leak=2'],
    ['shop', '1'],
    ['odd', 'a,also=3'],
  ]);
  const traceState = {
    get: (key) => members.get(key),
    serialize: () => [...members].map((member) => member.join('=')).join(),
  };
  const parent = { traceId: TRACE_ID, spanId: SPAN_ID, traceFlags: 1, traceState };
  const events = await eventsDuring(() =>
    context.with(trace.setSpanContext(ROOT_CONTEXT, parent), () => {
      expect([sent().tracestate, sent().tracestate]).toEqual(['shop=1', 'shop=1']);
    }),
  );
  expect(events).toEqual(['invalid tracestate']);
});

test('a tracestate that the application changes on the active span context is sent', () => {
  setUp({ spans: false });
  const headers = run(contextOf(undefined, 'a=1'), () => {
    const changed = { ...trace.getActiveSpan().spanContext(), traceState: handed().set('b', '2') };
    return context.with(trace.setSpanContext(context.active(), changed), sent);
  });
  expect(headers.tracestate).toBe('b=2,a=1');
});

test("a message's tracestate goes on past spans that have none, as Sentry's do", () => {
  setUp({}, { processor: { onStart: (span) => delete span.spanContext().traceState } });
  expect(handler(() => sent())(incoming({ tracestate: 'a=1' })).tracestate).toBe('a=1');
});
