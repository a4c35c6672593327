import { describe, expect, test } from '@jest/globals';
import { Baggage, extract, inject } from 'trace-carrier';
import * as amqplib from 'trace-carrier/amqplib';
import * as kafkajs from 'trace-carrier/kafkajs';
import * as sqs from 'trace-carrier/sqs';
import { contextOf, listen, OTHER_TRACEPARENT, TRACEPARENT } from '../../support/values.js';

const full = contextOf(TRACEPARENT, 'a=1,b=2', 'c=3');
const FIELDS = { traceparent: TRACEPARENT, tracestate: 'a=1,b=2', baggage: 'c=3' };
const stale = () => ({ TraceParent: OTHER_TRACEPARENT, TRACESTATE: 'old=1', baggage: 'old=1' });

describe.each([
  ['an object', (fields) => fields, (carrier) => carrier],
  ['a Map', (fields) => new Map(Object.entries(fields)), Object.fromEntries],
  ['Headers', (fields) => new Headers(fields), Object.fromEntries],
])('%s', (_, make, read) => {
  test('is written into, returned and read back', () => {
    const carrier = make({ other: 'x' });
    expect(inject(full, carrier)).toBe(carrier);
    expect(read(carrier)).toEqual({ other: 'x', ...FIELDS });
    expect(inject(extract(carrier), {})).toEqual(FIELDS);
  });

  test('loses every stale field, in any spelling', () => {
    expect(read(inject(contextOf(), make(stale())))).toEqual({ traceparent: TRACEPARENT });
  });
});

test('with no context nothing is written or removed', () => {
  expect(inject(undefined, stale())).toEqual(stale());
});

test('baggage: false neither writes, removes nor reads baggage', () => {
  expect(inject(full, stale(), { baggage: false })).toEqual({ ...FIELDS, baggage: 'old=1' });
  expect(extract(FIELDS, { baggage: false }).baggage.size).toBe(0);
});

test("extract gives nothing in 'restart' mode", () => {
  expect(extract(FIELDS, { mode: 'restart' })).toBeUndefined();
  expect(kafkajs.extract({ headers: FIELDS }, { mode: () => 'restart' })).toBeUndefined();
});

test('a CloudEvents header is never overwritten', () => {
  const origin = { ce_traceparent: OTHER_TRACEPARENT, ce_tracestate: 'o=1' };
  expect(kafkajs.inject(full, { headers: origin }).headers).toEqual({ ...origin, ...FIELDS });
});

test.each([
  [{ maxTracestateBytes: 7 }, 'a=1,b=2', []],
  [{ maxTracestateBytes: 6 }, 'a=1', ['truncated tracestate']],
  [{ maxTracestateBytes: 6, oversize: 'drop' }, undefined, ['dropped tracestate']],
  [{ maxTracestateBytes: 0 }, undefined, ['dropped tracestate']],
])('%j writes the tracestate %j, and the baggage still', (limits, tracestate, expected) => {
  const { kinds, options } = listen();
  expect(inject(full, {}, { ...limits, ...options })).toEqual({ ...FIELDS, tracestate });
  expect(kinds()).toEqual(expected);
});

test('reading keeps more than 512 bytes, and writing cuts to them', () => {
  const { events, options } = listen();
  const members = ['a', 'b', 'c'].map((key) => `${key}=`.padEnd(200, 'x'));
  const context = extract({ traceparent: TRACEPARENT, tracestate: members.join() });
  expect(context.traceState.size).toBe(3);
  expect(inject(context, {}, options).tracestate).toBe(members.slice(0, 2).join());
  expect(events).toMatchObject([{ type: 'truncated', reason: expect.stringMatching(/602.*512/) }]);
});

test('baggage over its limit is cut, with an event', () => {
  const { kinds, options } = listen();
  const baggage = Baggage.parse('a=1').set('big', 'x'.repeat(8192));
  expect(inject(full.withBaggage(baggage), {}, options).baggage).toBe('a=1');
  expect(kinds()).toEqual(['truncated baggage']);
});

describe('a setter that states its room', () => {
  const within = (room, context = full) => {
    const { kinds, options } = listen();
    const setter = {
      set: (carrier, name, value) => (carrier[name] = value),
      delete: (carrier, name) => delete carrier[name],
      room: () => room,
    };
    return [Object.values(inject(context, {}, { setter, ...options })), kinds()];
  };
  const LOST = ['dropped traceparent', 'dropped tracestate', 'dropped baggage'];

  // A field costs its name and its value: 66, 17 and 10 bytes.
  test.each([
    [{ bytes: 93 }, [TRACEPARENT, 'a=1,b=2', 'c=3'], []],
    [{ bytes: 92 }, [TRACEPARENT, 'a=1,b=2'], ['dropped baggage']],
    [{ bytes: 82 }, [TRACEPARENT, 'a=1'], ['truncated tracestate', 'dropped baggage']],
    [{ bytes: 78 }, [TRACEPARENT], LOST.slice(1)],
    [{ bytes: 66 }, [TRACEPARENT], LOST.slice(1)],
    [{ bytes: 65 }, [], LOST],
    [{ fields: 2 }, [TRACEPARENT, 'a=1,b=2'], ['dropped baggage']],
    [{ fields: 1 }, [TRACEPARENT], LOST.slice(1)],
    [{ fields: 0 }, [], LOST],
  ])('with %j gets %j', (room, values, events) => {
    expect(within(room)).toEqual([values, events]);
  });

  test('gets the known part of a higher version that does not fit whole', () => {
    const known = TRACEPARENT.replace('00', 'cc');
    expect(within({ bytes: 66 }, contextOf(`${known}-more`))).toEqual([
      [known],
      ['truncated traceparent'],
    ]);
  });
});

describe("an adapter's setter with the core's inject", () => {
  test('keeps to the AMQP table', () => {
    const headers = { pad: 'x'.repeat(65_523 - 72) };
    const written = inject(full, headers, { setter: amqplib.setter, onEvent() {} });
    expect(Object.keys(written)).toEqual(['pad', 'traceparent']);
  });

  test('keeps to 10 attributes', () => {
    const nine = Object.fromEntries([...'abcdefghi'].map((name) => [name, { StringValue: '1' }]));
    const written = inject(full, { ...nine }, { setter: sqs.setter });
    expect(written).toEqual({
      ...nine,
      traceparent: { DataType: 'String', StringValue: TRACEPARENT },
    });
    expect(extract(written, { getter: sqs.getter }).traceparent).toBe(TRACEPARENT);
  });

  test('keeps the order and repeats of a Kafka header list', () => {
    const list = [{ a: '1' }, { Traceparent: 'old' }, { a: '2' }, { traceparent: 'older' }];
    inject(contextOf(), list, { setter: kafkajs.setter });
    expect(list).toEqual([{ a: '1' }, { a: '2' }, { traceparent: TRACEPARENT }]);
    expect(extract(list, { getter: kafkajs.getter }).traceparent).toBe(TRACEPARENT);
  });

  test('writes bytes into a Kafka Map whose keys are bytes', () => {
    const map = new Map([[Buffer.from('traceparent'), Buffer.from(OTHER_TRACEPARENT)]]);
    expect(extract(map, { getter: kafkajs.getter }).traceparent).toBe(OTHER_TRACEPARENT);
    map.set(Buffer.from('a'), Buffer.from('1'));
    inject(contextOf(), map, { setter: kafkajs.setter });
    expect([...map].flat()).toEqual(
      ['a', '1', 'traceparent', TRACEPARENT].map((text) => Buffer.from(text)),
    );
  });
});

test('inherited headers and the getters of a class are in the copy', () => {
  class PublishOptions {
    #id = 'm1';
    headers = Object.create({ inherited: 1 });
    get messageId() {
      return this.#id;
    }
  }
  const copy = amqplib.inject(contextOf(), new PublishOptions());
  expect(copy).toBeInstanceOf(PublishOptions);
  expect(copy.messageId).toBe('m1');
  expect(copy.headers).toEqual({ inherited: 1, traceparent: TRACEPARENT });
});
