import { beforeEach, describe, expect, test } from '@jest/globals';
import { SpanKind, SpanStatusCode } from '@opentelemetry/api';
import { setImmediate as tick } from 'node:timers/promises';
import { current, run } from 'trace-carrier';
import { contextOf, deepFreeze, listen, SPAN_ID, TRACEPARENT } from '../../../support/values.js';
import { adapter, handler, incoming, producer, sent } from './memory.js';
import {
  idOf,
  inSpan,
  linksOf,
  messagingSpan,
  parentOf,
  setUp,
  spans,
  summaryOf,
  traceOf,
  traceparentOf,
  use,
} from './sdk.js';

beforeEach(() => void setUp());

test('a send is a producer span under the active one, and its context is on the wire', () => {
  let headers;
  const request = inSpan('request', () => (headers = sent({}, deepFreeze({ id: 'm1' }))));
  const [, send] = spans;
  expect(summaryOf(send)).toEqual(
    messagingSpan('send', 'memory', 'jobs', { 'messaging.message.id': 'm1' }),
  );
  expect(parentOf(send)).toBe(idOf(request));
  expect(headers).toEqual({ traceparent: traceparentOf(send) });
  expect(send.instrumentationScope).toMatchObject({
    name: 'trace-carrier',
    schemaUrl: 'https://opentelemetry.io/schemas/1.44.0',
  });
});

test('each message of a batch has its own span, even one frozen message sent twice', () => {
  const message = deepFreeze({ headers: { own: '1' } });
  const wire = run(contextOf(), () => producer().send(message, message));
  expect(spans.map(parentOf)).toEqual([SPAN_ID, SPAN_ID]);
  expect(wire.map(({ headers }) => headers)).toEqual(
    spans.map((span) => ({ own: '1', traceparent: traceparentOf(span) })),
  );
});

test('with no span active each message starts a trace, unless startTraces is false', () => {
  expect(sent({ startTraces: false })).toBeUndefined();
  producer().send({}, {});
  expect(spans.map(parentOf)).toEqual([undefined, undefined]);
  expect(traceOf(spans[0])).not.toBe(traceOf(spans[1]));
});

test('inject by hand makes no span', () => {
  inSpan('request', (span) => {
    expect(adapter.inject(current(), {}).headers.traceparent).toBe(traceparentOf(span));
  });
  expect(spans).toHaveLength(1);
});

describe('the end of the span', () => {
  test('comes when the send resolves', async () => {
    const sending = producer({}, () => tick('receipt')).send({}, {});
    expect(spans.map(({ ended }) => ended)).toEqual([false, false]);
    expect(await sending).toBe('receipt');
    expect(spans.map(({ status }) => status.code)).toEqual([0, 0]);
  });

  test.each([
    ['throws', (error) => () => raise(error)],
    ['rejects', (error) => () => Promise.reject(error)],
  ])('records the failure on every message when the send %s', async (_, failing) => {
    const error = new RangeError('too long');
    await expect(async () => producer({}, failing(error)).send({}, {})).rejects.toBe(error);
    const failed = {
      status: { code: SpanStatusCode.ERROR },
      attributes: { 'error.type': 'RangeError' },
    };
    expect(spans).toMatchObject([failed, failed]);
  });

  function raise(error) {
    throw error;
  }
});

describe('a context that is already on the message', () => {
  test('stays if it is of another trace, and a client span links to it', () => {
    const request = inSpan('relay', () => expect(sent({}, incoming())).toEqual(incoming().headers));
    const [, send] = spans;
    expect(send.kind).toBe(SpanKind.CLIENT);
    expect(parentOf(send)).toBe(idOf(request));
    expect(linksOf(send)).toEqual([SPAN_ID]);
  });

  test.each(['child', 'link'])('is replaced if copied from the message in hand: %s', (relation) => {
    use({ relation });
    const headers = handler((message) => sent({}, message))(incoming());
    expect(headers.traceparent).toBe(traceparentOf(spans[1]));
    expect(spans[1]).toMatchObject({ kind: SpanKind.PRODUCER, links: [] });
  });

  test("stays with existing: 'keep', in the active trace too", () => {
    const headers = handler((message) => sent({ existing: 'keep' }, message))(incoming());
    expect(headers.traceparent).toBe(TRACEPARENT);
    expect(linksOf(spans[1])).toEqual([SPAN_ID]);
  });
});

describe('what does not fit', () => {
  const member = (key) => `${key}=${'x'.repeat(200)}`;
  const eventsOf = (span) =>
    span.events.map(({ name, attributes }) => `${name} ${attributes['trace_carrier.field']}`);

  test('a tracestate that came in whole is cut on the way out, as an event of the send', () => {
    const { events, options } = listen();
    const tracestate = ['a', 'b', 'c'].map(member).join();
    const headers = handler(() => sent(options))(incoming({ tracestate }));
    expect(headers.tracestate).toBe(['a', 'b'].map(member).join());
    expect(spans.map(eventsOf)).toEqual([[], ['trace_carrier.truncated tracestate']]);
    expect(events.map(({ reason }) => reason)).toEqual([
      spans[1].events[0].attributes['trace_carrier.reason'],
    ]);
  });

  test('baggage and tracestate give way to the traceparent', () => {
    const headers = run(contextOf(undefined, 'a=1', 'b=2'), () => sent({ maxMessageBytes: 66 }));
    expect(headers).toEqual({ traceparent: traceparentOf(spans[0]) });
    expect(eventsOf(spans[0])).toEqual([
      'trace_carrier.dropped tracestate',
      'trace_carrier.dropped baggage',
    ]);
  });

  test('with no room at all the message still goes', () => {
    expect(sent({ maxMessageBytes: 65, ...listen().options })).toEqual({});
    expect(eventsOf(spans[0])).toEqual(['trace_carrier.dropped traceparent']);
  });

  test('a cut by inject is an event of the active span', () => {
    const context = contextOf(undefined, member('a'));
    const span = inSpan('request', () => adapter.inject(context, {}, { maxTracestateBytes: 9 }));
    expect(eventsOf(span)).toEqual(['trace_carrier.dropped tracestate']);
  });
});
