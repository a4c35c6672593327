import { beforeEach, describe, expect, test } from '@jest/globals';
import * as otel from '@opentelemetry/api';
import { setImmediate as tick } from 'node:timers/promises';
import { current, run } from 'trace-carrier';
import { contextOf, OTHER_TRACEPARENT, SPAN_ID, TRACE_ID } from '../../../support/values.js';
import { handler, incoming, sent } from './memory.js';
import { inSpan, parentOf, setUp, spans, traceOf, traceparentOf, use } from './sdk.js';

beforeEach(() => void setUp());

function withBaggage(entries, fn) {
  const baggage = otel.propagation.createBaggage(entries);
  return otel.context.with(otel.propagation.setBaggage(otel.context.active(), baggage), fn);
}
const activeBaggage = () => otel.propagation.getActiveBaggage();

describe('one active context', () => {
  test('current() is the active span, and the same value each time', () => {
    inSpan('request', (span) => {
      expect(current().traceparent).toBe(traceparentOf(span));
      expect(current()).toBe(current());
    });
  });

  test('a span started in run() is a child of that context, after an await too', async () => {
    const context = contextOf(undefined, 'a=1');
    await run(context, async () => {
      await tick();
      expect(current()).toBe(context);
      inSpan('work', () => expect(current().traceState.serialize()).toBe('a=1'));
    });
    expect([traceOf(spans[0]), parentOf(spans[0])]).toEqual([TRACE_ID, SPAN_ID]);
  });

  test('run(undefined) hides the span and the baggage, and keeps other values', () => {
    const key = otel.createContextKey('other');
    otel.context.with(otel.ROOT_CONTEXT.setValue(key, 7), () =>
      run(contextOf(undefined, '', 'a=1'), () =>
        run(undefined, () => {
          expect(current()).toBeUndefined();
          expect(otel.trace.getActiveSpan()).toBeUndefined();
          expect(activeBaggage()).toBeUndefined();
          expect(otel.context.active().getValue(key)).toBe(7);
        }),
      ),
    );
  });

  test('run() with other baggage leaves the recording span active', () => {
    inSpan('request', (span) => {
      run(current().withBaggage(current().baggage.set('a', '1')), () => {
        expect(otel.trace.getActiveSpan()).toBe(span);
        expect(activeBaggage().getEntry('a').value).toBe('1');
      });
    });
  });

  test.each([
    ['child', '03'],
    ['link', '01'],
  ])("the random flag stays with its trace id, past the SDK's spans: %s", (relation, flags) => {
    use({ relation });
    const handle = handler(() =>
      inSpan('work', () => {
        expect([current(), sent()].map((one) => one.traceparent.slice(-2))).toEqual([flags, flags]);
      }),
    );
    handle(incoming({ traceparent: `00-${TRACE_ID}-${SPAN_ID}-03` }));
    expect(spans).toHaveLength(3);
  });

  test("a handler's context sets and deletes values, and is immutable", () => {
    const key = otel.createContextKey('other');
    const active = handler(() => otel.context.active())(incoming());
    const withValue = active.setValue(key, 7);
    const derived = [
      active,
      withValue,
      withValue.deleteValue(key),
      otel.trace.deleteSpan(withValue),
    ];
    expect(derived.map((each) => each.getValue(key))).toEqual([undefined, 7, undefined, 7]);
    expect(derived.map((each) => otel.trace.getSpan(each) === spans[0])).toEqual([
      true,
      true,
      true,
      false,
    ]);
  });

  test('current() in a handler is the same value after an await', async () => {
    const [before, after] = await handler(async () => [current(), await tick().then(current)])(
      incoming(),
    );
    expect(after).toBe(before);
    expect(before.traceparent).toBe(traceparentOf(spans[0]));
  });

  test('handlers that overlap each keep their own span', async () => {
    const handle = handler(async () => {
      await tick();
      return current().traceparent;
    });
    const messages = [incoming(), incoming({ traceparent: OTHER_TRACEPARENT })];
    expect(await Promise.all(messages.map(handle))).toEqual(spans.map(traceparentOf));
  });

  test('a handler has nothing of the trace in which it is called', () => {
    const handle = handler(() => expect(activeBaggage()).toBeUndefined());
    const outer = withBaggage({ a: { value: '1' } }, () => inSpan('start-up', () => handle({})));
    expect(spans[1]).toMatchObject({ parentSpanContext: undefined, links: [] });
    expect(traceOf(spans[1])).not.toBe(traceOf(outer));
  });
});

describe('baggage', () => {
  const entries = {
    user: { value: 'Zoë, 1' },
    tier: { value: 'gold', metadata: otel.baggageEntryMetadataFromString('ttl=5') },
  };
  const header = 'user=Zo%C3%AB%2C%201,tier=gold;ttl=5';

  test("OpenTelemetry's shows in current() and goes on the wire", () => {
    withBaggage(entries, () =>
      inSpan('request', () => {
        expect(current().baggage.get('user')).toBe('Zoë, 1');
        expect(sent().baggage).toBe(header);
      }),
    );
  });

  test('goes on the wire with no span active', () => {
    expect(withBaggage(entries, sent).baggage).toBe(header);
  });

  test("a message's shows in OpenTelemetry, and goes on unchanged", () => {
    const [baggage, headers] = handler(() => [activeBaggage(), sent()])(
      incoming({ baggage: header }),
    );
    expect(baggage.getEntry('user')).toEqual({ value: 'Zoë, 1' });
    expect(String(baggage.getEntry('tier').metadata)).toBe('ttl=5');
    expect(headers.baggage).toBe(header);
  });

  test.each([
    ['setEntry', ['c', { value: '3' }], 'a=1,b=2,c=3'],
    ['removeEntry', ['a'], 'b=2'],
    ['removeEntries', ['a', 'b'], undefined],
    ['clear', [], undefined],
  ])("a message's can be changed with %s", (method, args, expected) => {
    const handle = handler(() => {
      const changed = activeBaggage()[method](...args);
      return otel.context.with(otel.propagation.setBaggage(otel.context.active(), changed), sent);
    });
    expect(handle(incoming({ baggage: 'a=1,b=2' })).baggage).toBe(expected);
  });

  test("a message's trace goes on over HTTP, through the SDK's propagators", () => {
    const carrier = {};
    const handle = handler(() => otel.propagation.inject(otel.context.active(), carrier));
    const rest = { tracestate: 'a=1', baggage: header };
    handle(incoming(rest));
    expect(carrier).toEqual({ traceparent: traceparentOf(spans[0]), ...rest });
  });

  test('an entry that a header cannot hold is left out alone', () => {
    const odd = {
      'no spaces': { value: '1' },
      smuggler: { value: '1', metadata: otel.baggageEntryMetadataFromString('p,admin=1') },
      fine: { value: '2' },
    };
    expect(withBaggage(odd, sent).baggage).toBe('fine=2');
  });

  test('baggage: false neither reads nor writes it', () => {
    const options = { baggage: false };
    expect(withBaggage(entries, () => sent(options))).not.toHaveProperty('baggage');
    expect(handler(activeBaggage, options)(incoming({ baggage: header }))).toBeUndefined();
  });
});
