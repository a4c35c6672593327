// What a send leaves, rewrites or gives room to, of the headers that a message was given with.
import { describe, expect, test } from '@jest/globals';
import { run } from 'trace-carrier';
import { contextOf, listen, OTHER_TRACEPARENT, TRACEPARENT } from '../../support/values.js';
import { adapterWith, send, senderOf } from './narrow.js';

const ACTIVE = contextOf();
const BARE = { traceparent: TRACEPARENT };
const STORED = { traceparent: OTHER_TRACEPARENT };
const THIRD_B3 = `${'f7'.repeat(16)}-${'e5'.repeat(8)}-1`;
const ACTIVE_B3 = `${ACTIVE.traceId}-${ACTIVE.spanId}-1`;
const EARLIER_B3 = `${ACTIVE.traceId}-${'e5'.repeat(8)}-1`;

const sendIn = (context, ...args) => run(context, () => send(...args));
const fail = () => {
  throw new Error('no size');
};

describe('the client gets the very message that was given', () => {
  test.each([
    ['with nothing to write, under a baggage list', {}, { baggage: ['a'] }],
    ['with nothing to write or to purge', {}, { mode: 'restart' }],
    ['with a kept context beside another format', { headers: { ...STORED, b3: THIRD_B3 } }, {}],
  ])('%s', (_, message, options) => {
    expect(send(message, { startTraces: false, ...options }).sent).toBe(message);
  });

  test('if it cannot be measured, from a send and from inject', () => {
    const message = {};
    expect(send(message, {}, { room: fail }).sent).toBe(message);
    const heard = listen();
    expect(adapterWith({ room: fail }).inject(ACTIVE, message, heard.options)).toBe(message);
    expect(heard.kinds()).toEqual(['error message']);
  });
});

describe("another trace's header in a format that is asked for", () => {
  const message = { headers: { ...STORED, b3: THIRD_B3 } };

  test("is written over with existing: 'replace'", () => {
    const options = { writeFormats: ['b3'], existing: 'replace' };
    expect(sendIn(ACTIVE, message, options).headers).toEqual({ ...BARE, b3: ACTIVE_B3 });
  });

  test('stays beside a kept context', () => {
    expect(sendIn(ACTIVE, message, { writeFormats: ['b3'] }).headers).toEqual(message.headers);
  });
});

test('an alias beats another format as the context that is kept', () => {
  const headers = { 'Diagnostic-Id': OTHER_TRACEPARENT, b3: THIRD_B3 };
  expect(sendIn(ACTIVE, { headers }).headers).toEqual({ ...headers, ...STORED });
});

test('a client that restarts tells the adapter which trace it purged outside the headers', () => {
  const { traceId, spanId } = contextOf(OTHER_TRACEPARENT);
  const facts = {
    readFallback: () => ({ traceId, spanId }),
    writeElsewhere: (copy, _context, _hasRoom, _options, replaced) => void (copy.stale = replaced),
  };
  expect(sendIn(ACTIVE, {}, { mode: 'restart' }, facts).sent.stale.traceId).toBe(traceId);
});

describe('a baggage header', () => {
  const UNTIDY = 'own = 1, not valid';

  test.each([
    ['an added context', {}],
    ['a context that is kept under an alias', { 'Diagnostic-Id': OTHER_TRACEPARENT }],
  ])('stays as the caller wrote it, beside %s', (_, headers) => {
    const { baggage } = sendIn(ACTIVE, { headers: { ...headers, baggage: UNTIDY } }).headers;
    expect(baggage).toBe(UNTIDY);
  });

  test('that holds nothing valid gives its room to the active baggage', () => {
    const message = { headers: { baggage: 'not valid' }, fields: 2 };
    const { headers } = sendIn(contextOf(TRACEPARENT, '', 'a=1'), message);
    expect(headers).toEqual({ ...BARE, baggage: 'a=1' });
  });

  test('is the active text, repeats and all, if there is none to merge with', () => {
    const context = contextOf(TRACEPARENT, '', 'a=1,a=2');
    expect(sendIn(context, { headers: { tracestate: 'z=9' } }).headers.baggage).toBe('a=1,a=2');
  });

  test('is not touched with baggage: false, when the context is replaced or cut', () => {
    const options = { baggage: false };
    const replaced = { ...BARE, baggage: 'own=1' };
    expect(sendIn(ACTIVE, { headers: replaced }, options).headers).toEqual(replaced);
    const cut = { headers: { ...STORED, tracestate: 'z=9', baggage: 'own=1' }, fields: 2 };
    expect(sendIn(ACTIVE, cut, options).headers).toEqual({ ...STORED, baggage: 'own=1' });
  });

  test("in Datadog's packed header goes if it is stale, unless baggage is false", () => {
    const _datadog = JSON.stringify({ ...BARE, baggage: 'role=admin' });
    const packed = (options) => sendIn(ACTIVE, { headers: { _datadog } }, options).headers._datadog;
    expect(JSON.parse(packed({}))).not.toHaveProperty('baggage');
    expect(packed({ baggage: false })).toBe(_datadog);
  });
});

describe('short of room', () => {
  const countOf = (messages) => messages.flatMap(({ headers }) => Object.keys(headers)).length;
  const sendBatch = (context, messages, fields) =>
    run(context, () =>
      senderOf({}, { batchRoom: (copies) => ({ fields: fields - countOf(copies) }) }).many(
        [{ messages, route: {} }],
        ([wire]) => wire.map(({ headers }) => headers),
      ),
    );
  const withBaggageAlone = (fn) =>
    adapterWith().withMessage({ headers: { baggage: 'a=1' } }, fn, { startTraces: false });

  test('a header that held the only context comes before a new traceparent', () => {
    const message = { headers: { b3: EARLIER_B3 }, fields: 1 };
    expect(sendIn(ACTIVE, message).headers).toEqual({ b3: ACTIVE_B3 });
  });

  test('a traceparent that the message had comes before another format', () => {
    const message = { headers: { ...BARE, b3: EARLIER_B3 }, fields: 1 };
    expect(sendIn(ACTIVE, message).headers).toEqual(BARE);
  });

  test('an invalid traceparent gives a message no precedence in a batch', () => {
    const messages = [{ headers: { traceparent: 'junk' } }, { headers: STORED }];
    expect(sendBatch(ACTIVE, messages, 1)).toEqual([{}, STORED]);
  });

  test('a tracestate that is dropped takes no field from the batch', () => {
    const messages = [{ bytes: 'traceparent'.length + TRACEPARENT.length }, {}];
    expect(sendBatch(contextOf(TRACEPARENT, 'a=1'), messages, 3)).toEqual([
      BARE,
      { ...BARE, tracestate: 'a=1' },
    ]);
  });

  test('what goes with a traceparent is dropped for the same reason', () => {
    const { events } = sendIn(contextOf(TRACEPARENT, 'a=1'), { fields: 0 });
    expect(events.map(({ reason }) => reason)).toEqual([events[0].reason, events[0].reason]);
  });

  test('baggage without a context is the only thing that is lost', () => {
    const { kinds } = withBaggageAlone(() => send({ fields: 0 }, { startTraces: false }));
    expect(kinds).toEqual(['dropped baggage']);
  });

  test('one field is enough for one header, without an exact count', () => {
    const counts = [];
    const room = (_, { exact }) => (counts.push(exact), { fields: 1 });
    sendIn(ACTIVE, {}, {}, { room });
    withBaggageAlone(() => send({}, { startTraces: false }, { room }));
    expect(counts).toEqual([false, false]);
  });
});
