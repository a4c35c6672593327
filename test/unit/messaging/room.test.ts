// What a send gives up when room is short. A header takes the length of its name and of its value.
import { describe, expect, test } from '@jest/globals';
import { Baggage, defineAdapter, run } from 'trace-carrier';
import { byteLength } from 'trace-carrier/kit';
import { contextOf, listen, OTHER_TRACEPARENT, TRACEPARENT } from '../../support/values.js';
import { setUp, spans } from '../integrations/opentelemetry/sdk.js';

const FIELDS = { traceparent: TRACEPARENT, tracestate: 'a=1,b=2', baggage: 'user=7' };
const STORED = { traceparent: OTHER_TRACEPARENT, tracestate: 'y=8,z=9', baggage: 'job=33' };
const CONTEXT = contextOf(...Object.values(FIELDS));
const BARE = { traceparent: TRACEPARENT };

const sizeOf = (...tables) =>
  tables.flatMap((table) => Object.entries(table ?? {}).flat()).join('').length;

/** A message has `bytes` and `fields` as caps of its own, and `batchBytes` is the cap that all share. */
function send(messages, { batchBytes, context = CONTEXT, facts = {}, ...options } = {}) {
  const adapter = defineAdapter({
    system: 'narrow',
    headers: (message) => message.headers,
    copy: (message) => ({ ...message, headers: { ...message.headers } }),
    room: ({ headers, body, bytes = Infinity, fields = Infinity }, { bytesOf }) => ({
      bytes: bytes - sizeOf(headers) - bytesOf(body),
      fields: fields - Object.keys(headers).length,
    }),
    batchRoom:
      batchBytes &&
      ((copies) => ({ bytes: batchBytes - sizeOf(...copies.map(({ headers }) => headers)) })),
    ...facts,
  });
  const heard = listen();
  let sent;
  adapter.wrapClient({}, { ...options, ...heard.options }, (sender) =>
    run(context ?? undefined, () =>
      sender.many([{ messages, route: {} }], ([wire]) => void (sent = wire)),
    ),
  );
  const reasons = heard.events.map(({ reason }) => reason);
  return { sent, headers: sent.map(({ headers }) => headers), kinds: heard.kinds(), reasons };
}

describe('one message', () => {
  const withState = (tracestate) => ({ ...BARE, tracestate });

  test.each([
    [sizeOf(FIELDS), FIELDS, []],
    [sizeOf(FIELDS) - 1, withState('a=1,b=2'), ['dropped baggage']],
    [
      sizeOf(withState('a=1,b=2')) - 1,
      withState('a=1'),
      ['truncated tracestate', 'dropped baggage'],
    ],
    [sizeOf(withState('a=1')) - 1, BARE, ['dropped tracestate', 'dropped baggage']],
    [sizeOf(BARE) - 1, {}, ['dropped traceparent', 'dropped tracestate', 'dropped baggage']],
  ])('gives up what is worth least, with room for %i bytes', (bytes, headers, kinds) => {
    expect(send([{ bytes }])).toMatchObject({ kinds });
    expect(send([{ bytes }]).headers).toEqual([headers]);
  });

  test.each([
    [3, FIELDS],
    [2, withState('a=1,b=2')],
    [1, BARE],
    [0, {}],
  ])('gives up what is worth least, with room for %i fields', (fields, headers) => {
    expect(send([{ fields }]).headers).toEqual([headers]);
  });

  test('is told whether fields or bytes were short, and what went first', () => {
    expect(send([{ fields: 2 }]).reasons).toEqual(['the carrier has 0 fields left, 1 needed']);
    expect(send([{ fields: 2, bytes: sizeOf(BARE) + 1 }]).reasons).toEqual([
      'the carrier has 1 bytes left, 17 needed',
      'the carrier has no room for tracestate',
    ]);
  });

  test('needs no field for a header that it does not have', () => {
    expect(send([{ fields: 1 }], { context: contextOf() })).toMatchObject({ kinds: [] });
    const context = contextOf(TRACEPARENT, '', 'user=7');
    expect(send([{ fields: 1 }], { context }).kinds).toEqual(['dropped baggage']);
    expect(send([{ fields: 0 }], { context: contextOf() }).kinds).toEqual(['dropped traceparent']);
  });

  test("loses its whole tracestate with oversize: 'drop'", () => {
    const bytes = sizeOf(withState('a=1'));
    expect(send([{ bytes }], { oversize: 'drop' }).headers).toEqual([BARE]);
  });

  test('keeps the known part of a traceparent of a higher version', () => {
    const known = `01${OTHER_TRACEPARENT.slice(2)}`;
    const message = { bytes: sizeOf(BARE), headers: { traceparent: `${known}-more` } };
    const facts = { writeElsewhere: (_copy, _context, hasRoom) => (hasRoom ? undefined : 'aside') };
    expect(send([message], { facts })).toMatchObject({
      headers: [{ traceparent: known }],
      kinds: ['truncated traceparent'],
    });
  });

  test('offers a traceparent without room to the place outside the headers', () => {
    const writeElsewhere = (copy, context, hasRoom) => {
      if (hasRoom) return undefined;
      copy.aside = context.traceparent;
      return 'aside';
    };
    expect(
      send([{ fields: 0 }], { context: contextOf(), facts: { writeElsewhere } }),
    ).toMatchObject({
      sent: [{ aside: TRACEPARENT }],
      kinds: ['fallback traceparent'],
    });
  });

  test('gives room to another format before the tracestate', () => {
    const options = { writeFormats: ['b3'], context: contextOf(TRACEPARENT, 'a=1') };
    const namesWith = (fields) => Object.keys(send([{ fields }], options).headers[0]);
    expect([3, 2, 1].map(namesWith)).toEqual([
      ['traceparent', 'tracestate', 'b3'],
      ['traceparent', 'b3'],
      ['traceparent'],
    ]);
    expect(send([{ fields: 1 }], options)).toMatchObject({
      kinds: ['dropped b3', 'dropped tracestate'],
      reasons: [expect.any(String), 'the carrier has no room for another format'],
    });
  });

  test("pays only for what is added to the caller's own baggage header", () => {
    const merged = { ...FIELDS, baggage: 'own=1,user=7' };
    const message = { headers: { baggage: 'own=1' }, fields: 3 };
    expect(send([{ ...message, bytes: sizeOf(merged) }]).headers).toEqual([merged]);
    expect(send([{ ...message, bytes: sizeOf(merged) - 1 }]).headers).toEqual([
      { ...FIELDS, baggage: 'own=1' },
    ]);
  });

  test('reports one loss for a header that is over a limit and has no room either', () => {
    const many = Array.from({ length: 181 }, (_, at) => `k${at}=v`).join();
    const context = CONTEXT.withBaggage(Baggage.parse(many));
    expect(send([{ fields: 1 }], { context, maxTracestateBytes: 3 }).kinds).toEqual([
      'dropped tracestate',
      'dropped baggage',
    ]);
  });

  test('has the loss recorded on its span', () => {
    setUp();
    send([{ fields: 2 }]);
    expect(spans.flatMap(({ events }) => events)).toHaveLength(1);
  });

  test('that keeps its context goes as it was given, unless that does not fit', () => {
    const message = { headers: STORED, bytes: sizeOf(STORED) };
    expect(send([message]).sent[0]).toBe(message);
    expect(send([{ ...message, fields: 1 }]).headers).toEqual([{ traceparent: OTHER_TRACEPARENT }]);
  });
});

describe('a body', () => {
  test.each([
    ['text of one byte to a character', 'abc', 3],
    ['text of three bytes to a character', '€€€', 9],
    ['bytes', Buffer.alloc(5), 5],
    ['nothing', undefined, 0],
  ])('of %s takes the room of its bytes', (_, body, size) => {
    expect(byteLength(body)).toBe(size);
    expect(send([{ body, bytes: sizeOf(FIELDS) + size }]).kinds).toEqual([]);
    expect(send([{ body, bytes: sizeOf(FIELDS) + size - 1 }]).kinds).toEqual(['dropped baggage']);
  });

  test('is counted exactly only if the quick count leaves too little room', () => {
    const countsWith = (bytes) => {
      const counts = [];
      const room = (_, { exact }) => (counts.push(exact), { bytes });
      send([{}], { facts: { room } });
      return counts;
    };
    expect(countsWith(sizeOf(FIELDS))).toEqual([false]);
    expect(countsWith(sizeOf(FIELDS) - 1)).toEqual([false, true]);
  });
});

describe('a batch', () => {
  test('gives every message its traceparent before any gets a tracestate', () => {
    const batchBytes = sizeOf(BARE, BARE, { tracestate: 'a=1,b=2' });
    expect(send([{}, {}], { batchBytes }).headers).toEqual([
      { ...BARE, tracestate: 'a=1,b=2' },
      BARE,
    ]);
  });

  test('shares a cap on fields', () => {
    const facts = { batchRoom: () => ({ fields: 2 }) };
    expect(send([{}, {}], { facts }).headers).toEqual([BARE, BARE]);
  });

  test('gives room to a trace that is passed on before one that is added', () => {
    const { headers } = send([{}, { headers: STORED }], { batchBytes: sizeOf(BARE) });
    expect(headers).toEqual([{}, { traceparent: OTHER_TRACEPARENT }]);
  });

  test('cuts only the kept context that is over a cap of its own', () => {
    const roomy = { headers: STORED };
    const { sent, headers } = send([roomy, { headers: STORED, fields: 1 }, {}]);
    expect(sent[0]).toBe(roomy);
    expect(headers).toEqual([STORED, { traceparent: OTHER_TRACEPARENT }, FIELDS]);
  });

  test('spends nothing on a message that has no room of its own', () => {
    expect(send([{ fields: 0 }, {}], { batchBytes: sizeOf(FIELDS) }).headers).toEqual([{}, FIELDS]);
  });

  test('that is short of room leaves alone a message with nothing to write', () => {
    const empty = {};
    const options = { context: null, startTraces: false, batchBytes: sizeOf(BARE) };
    const { sent, kinds } = send([empty, { headers: STORED }], options);
    expect(sent[0]).toBe(empty);
    expect(kinds).toEqual(['dropped tracestate', 'dropped baggage']);
  });
});

test.each([[[{}]], [[{}, {}]]])('%j goes as it was given if it cannot be measured', (messages) => {
  const room = () => {
    throw new Error('no size');
  };
  expect(send(messages, { facts: { room } })).toMatchObject({
    headers: messages.map(() => undefined),
    kinds: ['error message'],
  });
});
