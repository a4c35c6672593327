import { expect, test } from '@jest/globals';
import { copyWithClass } from 'trace-carrier/kit';

class Order {
  #tenant = 'acme';
  #headers = { a: '1' };
  value = 'teapot';
  get key() {
    return this.#tenant;
  }
  get headers() {
    return this.#headers;
  }
  set headers(headers) {
    this.#headers = headers;
  }
  get total() {
    throw new Error('not priced yet');
  }
  shard() {
    return this.#tenant.length;
  }
  self() {
    return this;
  }
}

test('a copy has the class, the getters and the methods, and shows no more keys', () => {
  const copy = copyWithClass(copyWithClass(new Order()));
  expect(Object.getPrototypeOf(copy)).toBe(Order.prototype);
  expect(copy.constructor).toBe(Order);
  expect([copy.key, copy.shard()]).toEqual(['acme', 4]);
  expect({ ...copy }).toEqual({ value: 'teapot' });
});

test('a method that is taken off the copy gets the `this` of its call', () => {
  const runner = { self: copyWithClass(new Order()).self };
  expect(runner.self()).toBe(runner);
});

test('nothing that is written or deleted reaches the source, which can be frozen', () => {
  const order = Object.freeze(new Order());
  const copy = Object.assign(copyWithClass(order), { value: 'cup', headers: { b: '2' } });
  delete copy.key;
  expect([copy.value, copy.headers, copy.key]).toEqual(['cup', { b: '2' }, undefined]);
  expect([order.value, order.headers, order.key]).toEqual(['teapot', { a: '1' }, 'acme']);
});

test('an inherited property stays inherited', () => {
  const copy = copyWithClass(Object.create({ attempts: 5 }));
  expect([copy.attempts, Object.keys(copy)]).toEqual([5, []]);
});
