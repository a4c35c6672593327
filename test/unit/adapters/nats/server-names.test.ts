// The names of the server's own headers, inside trace context. test/versions has the servers.
import { expect, test } from '@jest/globals';
import { headers } from '@nats-io/transport-node';
import { inject as injectInto, run } from 'trace-carrier';
import { extract, inject, setter, withMessage, wrapConnection } from 'trace-carrier/nats';
import { contextOf, listen, TRACEPARENT } from '../../../support/values.js';
import { useWarnings } from '../../../support/warnings.js';

const warnings = useWarnings();
const withBaggage = (baggage) => contextOf(TRACEPARENT, '', baggage);

function headersOf(record) {
  const built = headers();
  for (const [name, value] of Object.entries(record)) built.set(name, value);
  return built;
}

/** The headers that a wrapped connection hands to its client. */
function sent(given, options = {}) {
  let result;
  const publish = (_subject, _data, publishOptions) => (result = publishOptions?.headers);
  wrapConnection({ publish }, options).publish('orders', '', { headers: given });
  return result;
}

test.each(['Nats-Msg-Id:', 'Nats-Nats-TTL', 'KV-Operation:', 'Nmqtt-Pub:', 'Accept-Encoding:'])(
  'the baggage value %s is encoded, and reads as it did',
  (value) => {
    const message = inject(withBaggage(`k=${value};p=${value}`));
    expect(message.headers.get('baggage')).not.toContain(value);
    expect(extract(message).baggage.get('k')).toBe(value);
    expect(warnings).toEqual([]);
  },
);

test('a member that cannot be encoded is left out, with an event and a warning', () => {
  const context = contextOf(TRACEPARENT, 'a=Nats-TTL', 'Nats-Rollup=1,nats-rollup=2');
  const heard = listen();
  const written = injectInto(context, headers(), { ...heard.options, setter });
  expect(heard.kinds()).toEqual(['dropped tracestate', 'truncated baggage']);
  expect([...written]).toEqual([
    ['traceparent', [TRACEPARENT]],
    ['baggage', ['nats-rollup=2']],
  ]);
  expect(warnings).toEqual([expect.stringContaining('was left out')]);
});

test('a member is left out if its encoding would take the baggage over 8,192 bytes', () => {
  const context = withBaggage(`a=1,k=${'Nats-T'.repeat(1300)}`);
  expect(inject(context).headers.get('baggage')).toBe('a=1');
});

const BAGGAGE = 'k=Nats-Msg-Id:Nats-TTL:';

test.each([
  ['inject', (options) => inject(withBaggage(BAGGAGE), {}, options).headers],
  ['a send', (options) => run(withBaggage(BAGGAGE), () => sent(undefined, options))],
  [
    'a kept context',
    (options) => sent(headersOf({ traceparent: TRACEPARENT, baggage: BAGGAGE }), options),
  ],
])('%s counts the baggage as it is encoded', (_, write) => {
  const whole = write({});
  const size = whole.encode().length;
  expect(whole.get('baggage')).toBe('k=Nats%2DMsg-Id:Nats%2DTTL:');
  expect(write({ maxMessageBytes: size }).has('baggage')).toBe(true);
  expect(write({ maxMessageBytes: size - 1 }).keys()).toEqual(['traceparent']);
});

test("the caller's own baggage does not grow beyond the cap", () => {
  const given = headersOf({ baggage: `a=1,${BAGGAGE}` });
  const maxMessageBytes = given.encode().length;
  expect([...sent(given, { maxMessageBytes })]).toEqual([['baggage', ['a=1']]]);
  expect(given.get('baggage')).toBe(`a=1,${BAGGAGE}`);
});

test('baggage that a handler has refused is still recognised in its forward', () => {
  const given = headersOf({ traceparent: TRACEPARENT, baggage: `a=1,${BAGGAGE}` });
  const forwarded = withMessage({ headers: given }, () => sent(given), { baggage: ['a'] });
  expect(forwarded.get('baggage')).toBe('a=1');
});

test('a connection that is not enabled passes the headers as they are', () => {
  const given = headersOf({ 'Nats-Schedule': '@daily', baggage: BAGGAGE });
  expect(sent(given, { enabled: false })).toBe(given);
});
