// .NET's older name for baggage. test/contract has the rules of trust, on every adapter.
import { ReceiveMessageCommand } from '@aws-sdk/client-sqs';
import { describe, expect, test } from '@jest/globals';
import { current, extract, inject, run } from 'trace-carrier';
import { wrapClient } from 'trace-carrier/sqs';
import { contextOf, listen, OTHER_TRACEPARENT, TRACEPARENT } from '../../support/values.js';
import { handler, sent } from '../integrations/opentelemetry/memory.js';

const NAME = 'Correlation-Context';
const fromDotNet = (text) => ({ traceparent: TRACEPARENT, [NAME]: text });
const base64 = (text) => Buffer.from(text).toString('base64');

describe('reading', () => {
  test.each([
    ['a comma and a space', 'a=1, b=2', 'a=1,b=2'],
    ['a plus as a space', 'city=San+Jos%C3%A9, sum=1%2B1', 'city=San%20Jos%C3%A9,sum=1%2B1'],
    ['the first of a repeated key', 'a=new, b=2, a=old', 'a=new,b=2'],
    ['a null value', 'a=, b=2', 'a=,b=2'],
    ['encoded keys', 'a%7Cb=1, user+id=2, a%3Ab=3', 'a|b=1,user%20id=2,a%3Ab=3'],
    ['repeated headers', ['a=1', Buffer.from('b=2')], 'a=1,b=2'],
    ['JSON quotes', '"a=x+y"', 'a=x%20y'],
  ])('takes %s', (_title, value, baggage) => {
    const { events, options } = listen();
    expect(String(extract(fromDotNet(value), options).baggage)).toBe(baggage);
    expect(events).toEqual([]);
  });

  test.each([
    ['in lowercase', { traceparent: TRACEPARENT, 'correlation-context': 'a=1' }],
    ['in Headers', new Headers(fromDotNet('a=1'))],
    ['in base64', { traceparent: base64(TRACEPARENT), [NAME]: base64('a=1') }],
    ['beside an alias', { 'Diagnostic-Id': TRACEPARENT, [NAME]: 'a=1' }],
    ['beside another format', { b3: TRACEPARENT.slice(3, -3), [NAME]: 'a=1' }],
  ])('finds it %s', (_title, carrier) => {
    expect(String(extract(carrier).baggage)).toBe('a=1');
  });

  test('finds it with a getter that knows one spelling', () => {
    const getter = { get: (carrier, name) => carrier[name] };
    expect(String(extract(fromDotNet('a=1'), { getter }).baggage)).toBe('a=1');
  });

  test.each(['b=x+y', ''])('leaves it unread beside the baggage header "%s"', (baggage) => {
    expect(String(extract({ ...fromDotNet('a=1'), baggage }).baggage)).toBe(baggage);
  });

  test('follows the options', () => {
    const carrier = fromDotNet('tenant=acme, role=admin');
    expect(String(extract(carrier, { baggage: ['tenant'] }).baggage)).toBe('tenant=acme');
    expect(extract(carrier, { baggage: false }).baggage.size).toBe(0);
    expect(extract(carrier, { mode: 'restart' })).toBeUndefined();
  });

  test.each([
    ['a=1, lonely, b=x\ny, c d=1', 'a=1', 'invalid members in Correlation-Context: 3'],
    [7, '', 'number is neither text nor bytes'],
  ])('gives an event for %j, and keeps the trace', (value, baggage, reason) => {
    const { events, options } = listen();
    expect(extract(fromDotNet(value), options)).toEqual(contextOf(TRACEPARENT, '', baggage));
    expect(events).toEqual([{ type: 'invalid', field: 'baggage', reason }]);
  });

  test('does not ask for it where the names of the headers show that it is absent', () => {
    const asked = [];
    const carrier = new Proxy(
      { traceparent: TRACEPARENT, 'content-type': 'text/plain' },
      { ownKeys: (target) => (asked.push('names'), Reflect.ownKeys(target)) },
    );
    extract(carrier);
    expect(asked).toEqual(['names']);
  });
});

test.each([
  [true, [NAME, 'correlation-context']],
  [['tenant'], [NAME, 'correlation-context']],
  [false, []],
])('with baggage: %j, an SQS client asks for %j', async (baggage, expected) => {
  let names;
  const send = async ({ input }) => void (names = input.MessageAttributeNames);
  const command = new ReceiveMessageCommand({ QueueUrl: 'http://127.0.0.1/000000000000/orders' });
  await wrapClient({ send }, { baggage }).send(command);
  expect(names.filter((name) => /correlation/i.test(name))).toEqual(expected);
});

describe('writing', () => {
  const active = contextOf(TRACEPARENT, '', 'tenant=acme');

  test('inject replaces it, unless baggage is off', () => {
    const stale = () => fromDotNet('a=1');
    expect(inject(active, stale())).toEqual({ traceparent: TRACEPARENT, baggage: 'tenant=acme' });
    expect(inject(contextOf(), stale())).toEqual({ traceparent: TRACEPARENT });
    expect(inject(active, stale(), { baggage: false })).toEqual(stale());
  });

  test("the caller's own is merged with the active baggage, and stays if there is none", () => {
    const message = { headers: { [NAME]: 'route=canary' } };
    expect(run(active, () => sent({}, message))).toEqual({
      traceparent: TRACEPARENT,
      baggage: 'route=canary,tenant=acme',
    });
    expect(run(contextOf(), () => sent({}, message))).toEqual(fromDotNet('route=canary'));
  });

  test('a message of another trace keeps it, and a list cuts it', () => {
    const headers = { traceparent: OTHER_TRACEPARENT, [NAME]: 'tenant=a+b, role=admin' };
    expect(run(active, () => sent({}, { headers }))).toEqual(headers);
    expect(run(active, () => sent({ baggage: ['tenant'] }, { headers }))).toEqual({
      traceparent: OTHER_TRACEPARENT,
      baggage: 'tenant=a%20b',
    });
  });

  test('what a handler has removed from the baggage does not come back with a copy', () => {
    const relay = handler((message) =>
      run(current().withBaggage(active.baggage), () => sent({}, message)),
    );
    const headers = relay({ headers: { [NAME]: 'city=San+Jose, role=admin' } });
    expect(headers).toEqual({ traceparent: expect.any(String), baggage: 'tenant=acme' });
  });
});

describe('what a handler refused', () => {
  const packed = JSON.stringify({
    'x-datadog-trace-id': '1',
    'x-datadog-parent-id': '2',
    [NAME]: 'role=admin',
  });
  const arrivals = [undefined, TRACEPARENT, 'invalid'].flatMap((traceparent) =>
    [undefined, '', ',', 'tenant=acme'].map((baggage) => ({
      ...(traceparent === undefined ? {} : { traceparent }),
      ...(baggage === undefined ? {} : { baggage }),
      [NAME]: 'tenant=a+b, role=admin, role=admin2',
    })),
  );
  const forwards = {
    'all headers': (headers) => headers,
    'it alone': (headers) => ({ [NAME]: headers[NAME] }),
    'it and other baggage': (headers) => ({ ...headers, baggage: 'own=1' }),
    'it in another trace': (headers) => ({ ...headers, traceparent: OTHER_TRACEPARENT }),
  };

  describe.each([{ baggage: ['tenant'] }, { mode: 'restart' }])('with %j', (options) => {
    test.each(Object.entries(forwards))('is not in a forward of %s', (_title, forward) => {
      const relay = handler(({ headers }) => sent({}, { headers: forward(headers) }), options);
      const leaks = arrivals.filter((headers) => /admin/.test(JSON.stringify(relay({ headers }))));
      expect(leaks).toEqual([]);
    });

    test("is not in a forward of Datadog's packed headers", () => {
      const relay = handler((message) => sent({}, message), options);
      expect(JSON.stringify(relay({ headers: { _datadog: packed } }))).not.toContain('admin');
    });
  });
});
