// An outside adapter that declares an option of its own.
import { expect, test } from '@jest/globals';
import { defineAdapter, inject, run } from 'trace-carrier';
import * as kafkajs from 'trace-carrier/kafkajs';
import { contextOf, TRACEPARENT } from '../../support/values.js';

const adapter = defineAdapter({
  system: 'postcard',
  options: { lines: { accepts: Number.isInteger, expected: 'a whole number' } },
  headers: (card) => card.headers,
  copy: (card) => ({ ...card, headers: { ...card.headers } }),
  room: (_card, { options }) => ({ fields: options.lines }),
  readElsewhere: (card, options) => (options.lines > 1 ? [card.back] : []),
});
const context = contextOf(TRACEPARENT, 'a=1');

test('its own option reaches the definition from a call and from a client', () => {
  expect(adapter.inject(context, {}).headers).toEqual(inject(context, {}));
  expect(adapter.inject(context, {}, { lines: 1 }).headers).toEqual({ traceparent: TRACEPARENT });

  const card = { back: { traceparent: TRACEPARENT } };
  expect(adapter.extract(card)).toBeUndefined();
  expect(adapter.extract(card, { lines: 2 })).toEqual(contextOf());

  let sent;
  adapter.wrapClient({}, { lines: 1 }, (sender) => {
    sent = run(context, () => sender.one({}, {}, ({ headers }) => headers));
  });
  expect(sent).toEqual({ traceparent: TRACEPARENT });
});

test('its own option goes with the messages that a client received', () => {
  const card = { back: { traceparent: TRACEPARENT } };
  adapter.wrapClient({}, { lines: 2 }, (_sender, receiver) => receiver.received(card));
  expect(adapter.extract(card)).toEqual(contextOf());
  expect(adapter.extract(card, { lines: 1 })).toBeUndefined();
});

test('its own option is checked, and is unknown to everybody else', () => {
  expect(() => adapter.wrapHandler(() => {}, { lines: 'two' })).toThrow(
    'lines must be a whole number',
  );
  expect(() => kafkajs.extract({}, { lines: 2 })).toThrow('unknown option lines');
  expect(() => inject(context, {}, { lines: 2 })).toThrow('unknown option lines');
});
