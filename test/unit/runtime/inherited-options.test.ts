import { expect, test } from '@jest/globals';
import { configure, extract, run } from 'trace-carrier';
import { wrapProducer } from 'trace-carrier/kafkajs';
import { contextOf, OTHER_TRACEPARENT, TRACEPARENT } from '../../support/values.js';
import { useWarnings } from '../../support/warnings.js';

const warnings = useWarnings();
const headers = { traceparent: OTHER_TRACEPARENT, baggage: 'tenant=acme,role=admin' };

class Distrust {
  answer = 'restart';
  mode() {
    return this.answer;
  }
}

test('a method is obeyed, and has the instance as its this', () => {
  expect(extract(headers, new Distrust())).toBeUndefined();
  expect(extract(headers, new (class extends Distrust {})())).toBeUndefined();
});

test("a getter is obeyed, and so is a prototype's property", () => {
  class List {
    get baggage() {
      return ['tenant'];
    }
  }
  expect(String(extract(headers, new List()).baggage)).toBe('tenant=acme');
  expect(extract(headers, Object.create({ mode: 'restart' }))).toBeUndefined();
});

test("an object's own option goes over the one that it inherits", () => {
  expect(extract(headers, Object.assign(new Distrust(), { mode: 'forward' }))).toBeDefined();
});

test('they hold in configure, and in a Kafka transaction', async () => {
  const undo = configure(new Distrust());
  expect(extract(headers)).toBeUndefined();
  undo();

  const send = ({ messages }) => messages[0].headers;
  const producer = wrapProducer({ send, transaction: async () => ({ send }) }, new Distrust());
  const transaction = await producer.transaction();
  const sent = run(contextOf(), () => transaction.send({ messages: [{ headers }] }));
  expect(sent).toEqual({ traceparent: TRACEPARENT });
});

test('a second wrap with the same instance gives no warning', () => {
  const options = new Distrust();
  wrapProducer(wrapProducer({ send() {} }, options), options);
  expect(warnings).toEqual([]);
});

test('a wrong one is ignored with a warning, and a misspelled field still throws', () => {
  expect(extract(headers, Object.create({ enabled: 'yes' }))).toBeDefined();
  expect(warnings).toEqual([expect.stringContaining('inherited option enabled')]);
  class Misspelled {
    mdoe = 'restart';
  }
  expect(() => extract(headers, new Misspelled())).toThrow('unknown option mdoe');
});
