import { describe, expect, test } from '@jest/globals';
import { propagation, SamplingDecision, SpanStatusCode, trace } from '@opentelemetry/api';
import { setImmediate as tick } from 'node:timers/promises';
import { current } from 'trace-carrier';
import {
  deepFreeze,
  listen,
  OTHER_TRACEPARENT,
  SPAN_ID,
  TRACE_ID,
} from '../../../support/values.js';
import { adapter, batchHandler, handler, incoming, refuse } from './memory.js';
import {
  exportedText,
  idOf,
  linksOf,
  messagingSpan,
  parentOf,
  setUp,
  spans,
  summaryOf,
  traceOf,
} from './sdk.js';

const full = deepFreeze(incoming({ tracestate: 'a=1', baggage: 'user=7' }, 'm1'));
const look = () => ({
  span: trace.getActiveSpan(),
  tracestate: current().traceState.serialize(),
  user: propagation.getActiveBaggage()?.getEntry('user').value,
});

describe('one message', () => {
  test("is handled in a consumer span, the child of its producer's", () => {
    setUp();
    const { span, ...carried } = handler(look)(full);
    expect(summaryOf(span)).toEqual(
      messagingSpan('process', 'memory', 'jobs', { 'messaging.message.id': 'm1' }),
    );
    expect(span.parentSpanContext).toMatchObject({
      traceId: TRACE_ID,
      spanId: SPAN_ID,
      isRemote: true,
    });
    expect(span.links).toEqual([]);
    expect(carried).toEqual({ tracestate: 'a=1', user: '7' });
  });

  test.each([
    ["relation: 'link' keeps the baggage", { relation: 'link' }, {}, '7'],
    ["mode: 'restart' does not", {}, { mode: 'restart' }, undefined],
  ])('starts a new trace with a link, and %s', (_, otelOptions, options, user) => {
    setUp(otelOptions);
    const { span, ...carried } = handler(look, options)(full);
    expect(traceOf(span)).not.toBe(TRACE_ID);
    expect(parentOf(span)).toBeUndefined();
    expect(span.links).toMatchObject([{ context: { traceId: TRACE_ID, spanId: SPAN_ID } }]);
    expect(carried).toEqual({ tracestate: '', user });
  });

  test('with a broken traceparent starts a trace, and is reported', () => {
    setUp();
    const { kinds, options } = listen();
    handler(undefined, options)(incoming({ traceparent: 'junk' }));
    expect(spans).toMatchObject([{ parentSpanContext: undefined, links: [] }]);
    expect(kinds()).toEqual(['invalid traceparent']);
  });

  test('with no context has no span if startTraces is false, nor has a cancellation', () => {
    setUp();
    expect(handler(current, { startTraces: false })({})).toBeUndefined();
    expect(handler(current)(null)).toBeUndefined();
    expect(spans).toEqual([]);
  });

  test('has one span when the handler is wrapped twice', () => {
    setUp();
    handler(handler())(full);
    expect(spans).toHaveLength(1);
  });

  test("has a span that lasts until the handler's promise resolves", async () => {
    setUp();
    const handling = handler(() => tick('done'))(full);
    expect(spans[0].ended).toBe(false);
    expect(await handling).toBe('done');
    expect(spans[0]).toMatchObject({ ended: true, status: { code: SpanStatusCode.UNSET } });
  });

  test.each([
    [new TypeError('bad'), 'TypeError'],
    ['text', '_OTHER'],
    [undefined, '_OTHER'],
  ])('records a rejection with %p, and passes it on', async (thrown, type) => {
    setUp();
    await expect(handler(() => Promise.reject(thrown))(full)).rejects.toBe(thrown);
    expect(spans[0]).toMatchObject({
      status: { code: SpanStatusCode.ERROR },
      attributes: { 'error.type': type },
      events: [{ name: 'exception', attributes: { 'exception.type': type } }],
    });
  });

  test('keeps a body that an error quotes off the span', () => {
    setUp();
    const parse = handler(({ body }) => JSON.parse(body));
    expect(() => parse({ ...full, body: 'secret' })).toThrow('secret');
    expect(spans[0].attributes['error.type']).toBe('SyntaxError');
    expect(exportedText()).not.toContain('secret');
  });
});

describe('a message that the application refuses', () => {
  const errorTypes = () => spans.map(({ attributes }) => attributes['error.type']);

  test('has a failed span, and the message beside it has not', async () => {
    setUp();
    const [first, second] = [incoming(), incoming()];
    const waiting = handler(() => tick())(first);
    handler(() => refuse(first, 'nack'))(second);
    await waiting;
    expect(errorTypes()).toEqual(['nack', undefined]);
    expect(spans[0]).toMatchObject({ status: { code: SpanStatusCode.ERROR }, events: [] });
  });

  test('has a failed span if its handler is synchronous', () => {
    setUp();
    handler((message) => refuse(message, 'reject'))(full);
    expect(errorTypes()).toEqual(['reject']);
  });

  test('inside a withMessage fails the one span of its handler, with the first cause', () => {
    setUp();
    const handle = handler((message) => {
      adapter.withMessage(message, () => {});
      adapter.withMessage(message, () => refuse(message, 'nack'));
      throw new RangeError('bad');
    });
    expect(() => handle(full)).toThrow('bad');
    expect(errorTypes()).toEqual(['nack']);
    expect(spans[0].events).toMatchObject([{ attributes: { 'exception.type': 'RangeError' } }]);
  });

  test('after its handler has ended changes nothing', async () => {
    setUp();
    await handler(() => tick())(full);
    refuse(full, 'nack');
    expect(errorTypes()).toEqual([undefined]);
  });
});

describe('a batch', () => {
  const OTHER_SPAN_ID = OTHER_TRACEPARENT.split('-')[2];
  const messages = [full, incoming({ traceparent: OTHER_TRACEPARENT }, 'm2'), { id: 'm3' }];
  const enterEach = (all) => all.map((message) => adapter.withMessage(message, look));

  test('has a span in a trace of its own, linked to every message that has a context', () => {
    setUp();
    const { span, user } = batchHandler(look)(messages);
    expect(summaryOf(span)).toEqual(
      messagingSpan('process', 'memory', 'jobs', { 'messaging.batch.message_count': 3 }),
    );
    expect(span.links).toMatchObject([
      { context: { spanId: SPAN_ID }, attributes: { 'messaging.message.id': 'm1' } },
      { context: { spanId: OTHER_SPAN_ID }, attributes: { 'messaging.message.id': 'm2' } },
    ]);
    expect(parentOf(span)).toBeUndefined();
    expect(user).toBeUndefined();
  });

  test("withMessage inside continues that message's trace, and links to the batch", () => {
    setUp();
    const seen = batchHandler(enterEach)(messages);
    const [batch, ...each] = spans;
    expect(each.map(parentOf)).toEqual([SPAN_ID, OTHER_SPAN_ID, undefined]);
    expect(each.map(linksOf)).toEqual(Array(3).fill([idOf(batch)]));
    expect(each.map(({ name }) => name)).toEqual(Array(3).fill('process jobs'));
    expect(seen.map(({ user }) => user)).toEqual(['7', undefined, undefined]);
  });

  test("that is not sampled still gives a sampled message's span its destination", () => {
    const shouldSample = (context) => ({
      decision: SamplingDecision[trace.getSpan(context) ? 'RECORD_AND_SAMPLED' : 'NOT_RECORD'],
    });
    setUp({}, { sampler: { shouldSample } });
    batchHandler(enterEach)([full]);
    expect(spans).toMatchObject([{ name: 'process jobs', links: [] }]);
  });

  test("records the handler's failure", async () => {
    setUp();
    const error = new Error('bad');
    await expect(batchHandler(() => Promise.reject(error))(messages)).rejects.toBe(error);
    expect(spans[0].status.code).toBe(SpanStatusCode.ERROR);
  });

  test('that is empty has no span', () => {
    setUp();
    expect(batchHandler(() => 'called')([])).toBe('called');
    expect(spans).toEqual([]);
  });
});
