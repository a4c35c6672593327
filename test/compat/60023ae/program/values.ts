import assert from 'node:assert/strict';
import { setImmediate } from 'node:timers/promises';
import { Baggage, current, run, TraceContext, withBaggage } from 'trace-carrier';
import { wrapCourier } from './courier.js';
import { CONTEXT, FIELDS, SPAN_ID, TRACE_ID, TRACEPARENT } from './fixtures.js';

export function turnsValuesIntoText(): void {
  const { traceState, baggage } = CONTEXT;
  const texts: string[] = [CONTEXT.toString(), traceState.toString(), baggage.toString()];
  assert.deepEqual(texts, [TRACEPARENT, FIELDS.tracestate, FIELDS.baggage]);
}

export function turnsValuesIntoJson(): void {
  const texts: string[] = [CONTEXT.traceState.toJSON(), CONTEXT.baggage.toJSON()];
  assert.deepEqual(texts, [FIELDS.tracestate, FIELDS.baggage]);

  const json: {
    traceId: string;
    spanId: string;
    traceFlags: number;
    traceState: string;
    baggage?: string;
  } = CONTEXT.toJSON();
  assert.deepEqual(json, {
    traceId: TRACE_ID,
    spanId: SPAN_ID,
    traceFlags: 1,
    traceState: FIELDS.tracestate,
    baggage: FIELDS.baggage,
  });
  assert.equal('baggage' in TraceContext.create().toJSON(), false);
}

export function createsAContextWithOptions(): void {
  const root = TraceContext.create({ random: false, baggage: Baggage.parse('tenant=acme') });
  assert.deepEqual([root.traceFlags, root.baggage.get('tenant')], [1, 'acme']);

  const usual = TraceContext.create({ sampled: undefined, random: undefined, baggage: undefined });
  assert.equal(usual.traceFlags, 3);
  assert.equal(usual.child({ sampled: undefined, traceState: undefined }).traceFlags, 3);
}

export async function changesTheActiveBaggage(): Promise<void> {
  const seen: TraceContext | undefined = await run(CONTEXT, () =>
    withBaggage({ user: '7', tenant: undefined }, () => setImmediate().then(current)),
  );
  assert.deepEqual([seen?.traceparent, seen?.baggage.serialize()], [TRACEPARENT, 'user=7']);
}

export function sendsBaggageFromOutsideAnyTrace(): void {
  const courier = wrapCourier();
  withBaggage({ user: '7' }, () => {
    assert.equal(current(), undefined);
    courier.ship('home', { goods: 'a' });
  });
  assert.equal(courier.shipped[0]?.tags?.baggage, 'user=7');
}
