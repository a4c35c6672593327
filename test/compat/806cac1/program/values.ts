// TraceContext, TraceState and Baggage.
import type * as otel from '@opentelemetry/api';
import assert from 'node:assert/strict';
import { Baggage, FLAG_RANDOM, FLAG_SAMPLED, TraceContext, TraceState } from 'trace-carrier';
import { assertWhole, CONTEXT, present, SPAN_ID, TRACE_ID, TRACEPARENT } from './fixtures.js';

export function parsesAContext(): void {
  const parsed: TraceContext | undefined = TraceContext.parse(TRACEPARENT, 'shop=eu');
  const context = present(parsed);
  const texts: string[] = [context.traceId, context.spanId, context.traceparent];
  const flags: [number, boolean, boolean] = [context.traceFlags, context.sampled, context.random];
  const state: TraceState = context.traceState;
  const baggage: Baggage = context.baggage;
  const tag: string = context[Symbol.toStringTag];

  assert.deepEqual(texts, [TRACE_ID, SPAN_ID, TRACEPARENT]);
  assert.deepEqual(flags, [1, true, false]);
  assert.equal(state.serialize(), 'shop=eu');
  assert.equal(baggage.size, 0);
  assert.equal(tag, 'TraceContext');
  assert.ok(context instanceof TraceContext);
  assert.equal(TraceContext.parse('00-short'), undefined);
}

export function createsAContext(): void {
  const flags: [sampled: 1, random: 2] = [FLAG_SAMPLED, FLAG_RANDOM];
  assert.deepEqual(flags, [1, 2]);
  assert.match(TraceContext.create().traceparent, /^00-[0-9a-f]{32}-[0-9a-f]{16}-03$/);
  assert.equal(TraceContext.create({}).random, true);
  assert.equal(TraceContext.create({ sampled: false }).traceFlags, FLAG_RANDOM);
}

export function derivesAContext(): void {
  const child: TraceContext = CONTEXT.child();
  assert.notEqual(child.spanId, SPAN_ID);
  assert.equal(child.traceparent, `00-${TRACE_ID}-${child.spanId}-01`);
  assert.equal(child.traceState.get('shop'), 'eu');
  assert.equal(child.baggage.get('tenant'), 'Café');

  const changed = CONTEXT.child({ sampled: false, traceState: TraceState.parse('a=1') });
  assert.equal(changed.sampled, false);
  assert.equal(changed.traceState.serialize(), 'a=1');

  const withOther: TraceContext = CONTEXT.withBaggage(Baggage.parse('b=2'));
  assert.equal(withOther.traceparent, TRACEPARENT);
  assert.equal(withOther.baggage.serialize(), 'b=2');
  assertWhole(CONTEXT);
}

export function usesAContextAsAnObject(): void {
  const spanContext: otel.SpanContext = CONTEXT;
  assert.equal(spanContext.traceState?.get('bank'), '42');
  assert.deepEqual(Object.keys(CONTEXT), ['traceId', 'spanId', 'traceFlags', 'traceState']);

  const json = JSON.parse(JSON.stringify(CONTEXT)) as Record<string, unknown>;
  assert.deepEqual([json.traceId, json.spanId, json.traceFlags], [TRACE_ID, SPAN_ID, 1]);
  assert.ok('traceState' in json);
}

export function editsATraceState(): void {
  const state: TraceState = TraceState.parse('a=1, b=2').set('c', '3');
  const entries: IterableIterator<[string, string]> = state[Symbol.iterator]();
  const value: string | undefined = state.get('b');
  const size: number = state.size;
  const smaller: TraceState = state.unset('a');
  const texts: string[] = [state.serialize(), state.serialize(7), smaller.serialize()];
  const parts: string[][] = [state.split(), state.split(7)];
  const tag: string = state[Symbol.toStringTag];

  assert.deepEqual(Object.fromEntries(entries), { c: '3', a: '1', b: '2' });
  assert.deepEqual([value, size, tag], ['2', 3, 'TraceState']);
  assert.deepEqual(texts, ['c=3,a=1,b=2', 'c=3,a=1', 'c=3,b=2']);
  assert.deepEqual(parts, [['c=3,a=1,b=2'], ['c=3,a=1', 'b=2']]);
  assert.throws(() => state.set('Upper', '1'), TypeError);
}

export function editsBaggage(): void {
  const baggage: Baggage = Baggage.parse('a=1;p, b=2').set('c', 'é');
  const entries: IterableIterator<[string, string]> = baggage[Symbol.iterator]();
  const value: string | undefined = baggage.get('c');
  const size: number = baggage.size;
  const smaller: Baggage = baggage.unset('a');
  const texts: string[] = [baggage.serialize(), baggage.serialize(9), smaller.serialize()];
  const tag: string = baggage[Symbol.toStringTag];

  assert.deepEqual(Object.fromEntries(entries), { a: '1', b: '2', c: 'é' });
  assert.deepEqual([value, size, tag], ['é', 3, 'Baggage']);
  assert.deepEqual(texts, ['a=1;p,b=2,c=%C3%A9', 'a=1;p,b=2', 'b=2,c=%C3%A9']);
  assert.throws(() => baggage.set('two words', '1'), TypeError);
}
