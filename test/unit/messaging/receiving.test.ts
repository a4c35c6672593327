// What is made of the thing that a user gives as a received message.
import { describe, expect, test } from '@jest/globals';
import { current, defineAdapter } from 'trace-carrier';
import { listen, TRACEPARENT } from '../../support/values.js';
import { useWarnings } from '../../support/warnings.js';

const warnings = useWarnings();
const headers = { traceparent: TRACEPARENT };
const adapterWith = (facts) =>
  defineAdapter({ system: 'plain', headers: (message) => message.headers, ...facts });
const fail = () => {
  throw new Error('unreadable');
};

describe('a wrapper around a message', () => {
  const adapter = adapterWith({
    unwrap: ({ inner, list }) => (inner ? { message: inner } : list && { mistake: 'pass one' }),
  });

  test('is read as the message that it holds', () => {
    const heard = listen();
    expect(adapter.extract({ inner: { headers } }, heard.options).traceparent).toBe(TRACEPARENT);
    expect(heard.kinds()).toEqual([]);
  });

  test('that holds several gives an event and a warning', () => {
    const heard = listen();
    adapter.extract({ list: [] }, heard.options);
    expect(heard.events).toMatchObject([{ type: 'error', field: 'message', reason: 'pass one' }]);
    expect(warnings).toHaveLength(1);
  });

  test('that holds several gives neither while tracing is off', () => {
    const heard = listen();
    adapter.extract({ list: [] }, { enabled: false, ...heard.options });
    expect([...heard.events, ...warnings]).toEqual([]);
  });
});

test('an event names the system that its message came from', () => {
  const heard = listen();
  const adapter = adapterWith({ systemOf: ({ source }) => source });
  adapter.extract({ source: 'other', headers: { traceparent: 'junk' } }, heard.options);
  expect(heard.events).toMatchObject([{ system: 'other' }]);
});

test.each(['unwrap', 'systemOf'])('a message is read although %s throws', (name) => {
  const adapter = adapterWith({ [name]: fail });
  expect(adapter.withMessage({ headers }, current).traceparent).toBe(TRACEPARENT);
});

test('a handler that restarts hears nothing of the faults in headers that it ignores', () => {
  const heard = listen();
  const message = { headers: { traceparent: 'junk' } };
  adapterWith({}).withMessage(message, current, { mode: 'restart', ...heard.options });
  expect(heard.kinds()).toEqual([]);
});
