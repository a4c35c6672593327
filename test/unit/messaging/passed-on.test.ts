// How a send tells the message that it is handing over from another one.
import { describe, expect, test } from '@jest/globals';
import { run } from 'trace-carrier';
import { contextOf, listen, OTHER_TRACEPARENT, TRACEPARENT } from '../../support/values.js';
import { adapterWith, send, senderOf } from './narrow.js';

const BARE = { traceparent: TRACEPARENT };
const STORED = { traceparent: OTHER_TRACEPARENT };
const facts = { headers: (message) => message?.headers, body: (message) => message?.body };

/** Whether the client traces `second`, which it is given while it hands over `messages`. */
function isTracedAgain(messages, second) {
  const seen = [];
  const sender = senderOf({ startTraces: false, mode: (each) => void seen.push(each) }, facts);
  sender.many([{ messages, route: {} }], ([sent]) => {
    const batches = second(...sent).map((each) => ({ messages: each, route: {} }));
    seen.length = 0;
    sender.many(batches, () => undefined);
  });
  return seen.length > 0;
}

describe('a message is known again', () => {
  test('by its headers object, whatever its body', () => {
    const second = ({ headers }) => [[{ headers, body: 'b' }]];
    expect(isTracedAgain([{ headers: {}, body: 'a' }], second)).toBe(false);
  });

  test('by its traceparent, whatever its body', () => {
    const second = () => [[{ headers: { ...STORED }, body: 'b' }]];
    expect(isTracedAgain([{ headers: STORED, body: 'a' }], second)).toBe(false);
  });

  test('as one of a batch', () => {
    expect(isTracedAgain([{ body: 'a' }, { body: 'b' }], (_, last) => [[last]])).toBe(false);
  });

  test('after a handler has run in between', () => {
    const second = (sent) => adapterWith().withMessage({}, () => [[sent]]);
    expect(isTracedAgain([{ body: 'a' }], second)).toBe(false);
  });

  test('as the same object, if it has no headers and the adapter knows no body', () => {
    const sender = senderOf({ startTraces: false });
    const again = (message) => run(contextOf(), () => sender.one(message, {}, (sent) => sent));
    expect(sender.one({}, {}, again)).toEqual({});
  });
});

describe('another message is traced', () => {
  test('if it has the same body and another traceparent', () => {
    const second = () => [[{ headers: BARE, body: 'a' }]];
    expect(isTracedAgain([{ headers: STORED, body: 'a' }], second)).toBe(true);
  });

  test('if it has headers of its own and another body', () => {
    const second = () => [[{ headers: {}, body: 'b' }]];
    expect(isTracedAgain([{ headers: {}, body: 'a' }], second)).toBe(true);
  });

  test('if it comes after an empty batch', () => {
    expect(isTracedAgain([{}], () => [[], [{ body: 'b' }]])).toBe(true);
  });

  test('if its headers cannot be read', () => {
    const unreadable = Object.defineProperty({}, 'headers', {
      get() {
        throw new Error('unreadable');
      },
    });
    const heard = listen();
    const sender = senderOf(heard.options);
    sender.one({}, {}, () => sender.one(unreadable, {}, () => undefined));
    expect(heard.kinds()).toEqual(['error message']);
  });
});

describe('a client below another', () => {
  test('passes on the very message that the outer one traced', () => {
    const isSameBelow = (traced) => send(traced).sent === traced;
    expect(run(contextOf(), () => senderOf().one({}, {}, isSameBelow))).toBe(true);
  });

  test('that restarts purges the context of a message that the outer one could not trace', () => {
    const room = () => {
      throw new Error('no size');
    };
    const below = (message) => send(message, { mode: 'restart' }).headers;
    const outer = senderOf({}, { room });
    expect(run(contextOf(), () => outer.one({ headers: STORED }, {}, below))).toEqual(BARE);
  });
});
