import { beforeEach, describe, expect, jest, test } from '@jest/globals';
import { SpanStatusCode } from '@opentelemetry/api';
import { runInNewContext } from 'node:vm';
import { batchHandler, handler, incoming, producer } from './memory.js';
import { setUp, spans } from './sdk.js';

beforeEach(() => void setUp());

describe.each([
  ['a handler', (result) => handler(() => result)(incoming())],
  ['a batch handler', (result) => batchHandler(() => result)([incoming()])],
  ['a client', (result) => producer({}, () => result).send({})],
])('what %s returns', (_, returning) => {
  class LazyPromise extends Promise {}

  test.each([
    ['a query builder', () => ({ where() {} })],
    ['a subclass of Promise', () => new LazyPromise(() => {})],
  ])('is neither run nor replaced if it is %s', async (_, create) => {
    const lazy = Object.assign(create(), { then: jest.fn() });
    expect(returning(lazy) === lazy).toBe(true);
    await new Promise(setImmediate);
    expect(lazy.then).not.toHaveBeenCalled();
    expect(spans).toMatchObject([{ ended: true }]);
  });

  test('is waited for if it is a promise of another realm', async () => {
    await expect(returning(runInNewContext('Promise.reject("no")'))).rejects.toBe('no');
    expect(spans[0].status.code).toBe(SpanStatusCode.ERROR);
  });
});

class CardDeclined extends Error {}
class NoStock extends RangeError {}
class Named extends Error {
  name = 'PaymentError';
}

test.each([
  [new CardDeclined(), 'CardDeclined'],
  [new NoStock(), 'NoStock'],
  [new Named(), 'PaymentError'],
  [new Error('plain'), 'Error'],
  [new DOMException('late', 'TimeoutError'), 'TimeoutError'],
  [{ name: 'Throttled' }, 'Throttled'],
  ['text', '_OTHER'],
])('the error.type of %p is %s', async (error, type) => {
  await expect(handler(() => Promise.reject(error))(incoming())).rejects.toBe(error);
  expect(spans[0].attributes['error.type']).toBe(type);
});
