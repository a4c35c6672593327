import { expect, test } from '@jest/globals';
import { extract } from 'trace-carrier/platformatic';
import { TRACEPARENT } from '../../../support/values.js';

/** A message as version 2 of the client gives it, with string deserializers. */
function consumed() {
  const headerEntries = [
    ['traceparent', TRACEPARENT],
    ['tracestate', 'a=1'],
    ['tracestate', 'b=2'],
    ['baggage', 'x=1'],
    ['baggage', 'y=2'],
  ];
  return { value: 'order', headers: new Map(headerEntries), headerEntries };
}

test('the repeats of a list are read, though the Map has only the last', () => {
  expect(extract(consumed()).toJSON()).toMatchObject({ traceState: 'a=1,b=2', baggage: 'x=1,y=2' });
});

test('a header that the application has removed from the Map is not read', () => {
  const message = consumed();
  message.headers.delete('baggage');
  expect(extract(message).traceState.serialize()).toBe('a=1,b=2');
  expect(extract(message).baggage.size).toBe(0);
});
