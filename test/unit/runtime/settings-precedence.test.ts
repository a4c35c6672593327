// From the weakest to the strongest: `configure`, the client that received a message, the handler.
import { afterEach, beforeEach, expect, test } from '@jest/globals';
import { configure, current } from 'trace-carrier';
import { TRACE_ID } from '../../support/values.js';
import { adapter, handler, incoming } from '../integrations/opentelemetry/memory.js';

function receivedBy(clientOptions) {
  const message = incoming({ baggage: 'a=1,b=2,c=3' });
  adapter.wrapClient({}, clientOptions, (_, receiver) => receiver.received(message));
  return message;
}

let undo;
beforeEach(() => void (undo = configure({ mode: 'forward', baggage: ['a'] })));
afterEach(() => undo());

test('a client that distrusts its senders is not overruled by configure', () => {
  const message = receivedBy({ mode: 'restart' });
  expect(adapter.extract(message)).toBeUndefined();
  expect(handler(current)(message).traceId).not.toBe(TRACE_ID);
});

test("configure fills in what the receiving client's options leave open", () => {
  expect(String(adapter.extract(receivedBy({ sampleRate: 1 })).baggage)).toBe('a=1');
});

test("the options of a handler or a call beat the receiving client's", () => {
  const message = receivedBy({ baggage: ['b'] });
  expect(String(handler(current)(message).baggage)).toBe('b=2');
  expect(String(handler(current, { baggage: ['c'] })(message).baggage)).toBe('c=3');
  expect(String(adapter.extract(message, { baggage: ['c'] }).baggage)).toBe('c=3');
});
