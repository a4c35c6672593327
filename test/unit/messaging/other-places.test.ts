// Trace context outside the W3C headers: under an alias, in an envelope, or in a field of the message.
import { describe, expect, test } from '@jest/globals';
import { defineAdapter, run } from 'trace-carrier';
import { contextOf, listen, OTHER_TRACEPARENT, TRACEPARENT } from '../../support/values.js';

const OTHER = contextOf(OTHER_TRACEPARENT);
const OTHER_B3 = `${OTHER.traceId}-${OTHER.spanId}-1`;
const STORED = { traceparent: OTHER_TRACEPARENT };

const definition = {
  system: 'places',
  headers: (message) => message.headers,
  copy: (message) => ({ ...message, headers: { ...message.headers } }),
};
const plain = defineAdapter(definition);
const enveloped = defineAdapter({
  ...definition,
  readElsewhere: ({ envelope }) => [undefined, envelope],
});
const withField = defineAdapter({
  ...definition,
  readFallback: ({ field }, { traceHeader }) => (traceHeader === 'fallback' ? field : undefined),
});
const headersFrom = ({ body }) => body;

function send(message, options = {}, adapter = plain) {
  let sent;
  adapter.wrapClient({}, options, (sender) => sender.one(message, {}, (copy) => (sent = copy)));
  return sent;
}
const sendActive = (...args) => run(contextOf(), () => send(...args));

const PLACES = [
  ['an envelope', { envelope: STORED }, {}, enveloped],
  [
    'a field',
    { field: { traceId: OTHER.traceId, spanId: OTHER.spanId, sampled: true } },
    {},
    withField,
  ],
  ['the headers that headersFrom gives', { body: STORED }, { headersFrom }, plain],
  ['a CloudEvents header', { headers: { ce_traceparent: OTHER_TRACEPARENT } }, {}, plain],
];

describe.each(PLACES)('a context in %s', (_, message, options, adapter) => {
  test('is kept by a send with no active context', () => {
    expect(send(message, options, adapter).headers).toMatchObject(STORED);
  });

  test('gives way to an active context', () => {
    expect(sendActive(message, options, adapter).headers.traceparent).toBe(TRACEPARENT);
  });

  test("beats an active context with existing: 'keep'", () => {
    const { headers } = sendActive(message, { ...options, existing: 'keep' }, adapter);
    expect(headers).toMatchObject(STORED);
  });

  test('has its copy in another format purged, once a handler has refused it', () => {
    const relay = () => send({ headers: { b3: OTHER_B3 } }, { startTraces: false });
    const refusing = { ...options, mode: 'restart', startTraces: false, traceHeader: 'never' };
    expect(adapter.withMessage(message, relay, refusing).headers).toEqual({});
  });
});

test('a client that restarts has the adapter purge the trace headers of an envelope', () => {
  const purgeElsewhere = (copy, isTraceHeader) => {
    copy.envelope = Object.keys(copy.envelope).filter((name) => !isTraceHeader(name));
  };
  const adapter = defineAdapter({
    ...definition,
    readElsewhere: ({ envelope }) => [envelope],
    purgeElsewhere,
  });
  const message = { envelope: { ...STORED, b3: OTHER_B3, Baggage: 'a=1', own: 'x' } };
  const namesLeft = (options) =>
    sendActive(message, { mode: 'restart', ...options }, adapter).envelope;
  expect(namesLeft({})).toEqual(['own']);
  expect(namesLeft({ baggage: false })).toEqual(['Baggage', 'own']);
});

describe('a handler that refused a message', () => {
  const relayed = (incoming, headers, options = {}, adapter = plain) =>
    adapter.withMessage(incoming, () => send({ headers }, { startTraces: false }).headers, {
      mode: 'restart',
      startTraces: false,
      ...options,
    });

  test('knows its trace by the lower half of the id', () => {
    const b3 = `${OTHER.traceId.slice(16)}-${OTHER.spanId}-1`;
    expect(relayed({ headers: STORED }, { b3 })).toEqual({});
  });

  test('knows a trace in a format that it does not read', () => {
    expect(relayed({ headers: { b3: OTHER_B3 } }, STORED, { readFormats: [] })).toEqual({});
  });

  test('knows a header that is invalid by its text', () => {
    expect(relayed({ headers: { b3: 'junk' } }, { b3: 'junk' })).toEqual({});
  });

  test('takes no empty header for a copy', () => {
    const outbox = { ...STORED, b3: '' };
    expect(relayed({ headers: { b3: '', traceparent: TRACEPARENT } }, outbox)).toEqual(outbox);
  });

  test('knows its baggage among other members, however it is spaced', () => {
    const incoming = { headers: { baggage: 'a = 1,,b=2' } };
    expect(relayed(incoming, { ...STORED, baggage: 'b=2,c=3,a=1' })).toEqual({});
  });

  test("passes on an outbox's message that has only some of its baggage", () => {
    const outbox = { ...STORED, baggage: 'a=1' };
    expect(relayed({ headers: { baggage: 'a=1,b=2' } }, outbox)).toEqual(outbox);
  });

  test('reads the headers that the adapter can peek at', () => {
    const adapter = defineAdapter({ ...definition, peekHeaders: ({ peeked }) => peeked });
    expect(relayed({ peeked: STORED }, STORED, {}, adapter)).toEqual({});
    const trusting = { mode: 'forward', baggage: ['a'] };
    expect(relayed({ peeked: { baggage: 'b=2' } }, { baggage: 'b=2' }, trusting, adapter)).toEqual(
      {},
    );
  });
});

describe('a context under an alias', () => {
  const alias = { 'Diagnostic-Id': OTHER_TRACEPARENT };

  test('is kept beside an active context, and takes the place of an invalid traceparent', () => {
    const headers = { ...alias, traceparent: 'junk', tracestate: 'a=1', baggage: 'own=1' };
    expect(sendActive({ headers }).headers).toEqual({ ...alias, ...STORED, baggage: 'own=1' });
  });

  test('is found without an event for the faults of other headers', () => {
    const heard = listen();
    send({ headers: { b3: 'junk' } }, heard.options);
    sendActive({ headers: { b3: 'junk' } }, heard.options);
    expect(heard.kinds()).toEqual([]);
  });
});
