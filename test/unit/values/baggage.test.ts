import { expect, test } from '@jest/globals';
import { Baggage, extract, inject } from 'trace-carrier';
import { TRACEPARENT } from '../../support/values.js';

test.each([
  ['a=Am%C3%A9lie', 'Amélie'],
  ['a=%e2%82%ac%2C', '€,'],
  ['a=1+1', '1+1'],
  ['a=x=y', 'x=y'],
  ['a=', ''],
  ['a=100%', '100%'],
  ['a=%ff', '\uFFFD'],
  [' a = 1 ; p', '1'],
  ['a=1,a=2', '2'],
])('%s holds %j', (text, value) => {
  expect(Baggage.parse(text).get('a')).toBe(value);
});

test('properties and encodings go out as they came, without the padding', () => {
  expect(Baggage.parse('a = %41 ;p ; q = 2 ,\tb=2').serialize()).toBe('a=%41;p;q=2,b=2');
});

test.each(['flag', '=1', 'b c=1', 'b=1 2', 'b="1"', 'b=é', 'b=1;', 'b=1;p q', 'b=1\r\n'])(
  'the invalid member %j is skipped, and the others stay',
  (member) => {
    expect(Baggage.parse(`a=1,${member},c=3`).serialize()).toBe('a=1,c=3');
  },
);

test('set encodes, replaces in place and leaves the original', () => {
  const baggage = Baggage.parse('a=1;p,b=2');
  expect(baggage.set('a', 'x, y;\r\n%é').serialize()).toBe('a=x%2C%20y%3B%0D%0A%25%C3%A9,b=2');
  expect(baggage.set('c', '\uD800').get('c')).toBe('\uFFFD');
  expect([...baggage.unset('a')]).toEqual([['b', '2']]);
  expect([baggage.size, baggage.serialize()]).toEqual([2, 'a=1;p,b=2']);
});

test('__proto__ is a key like any other', () => {
  expect([...Baggage.parse('__proto__=1')]).toEqual([['__proto__', '1']]);
});

test('64 members of 8,192 bytes in all are kept, and a byte more loses one', () => {
  const full = Array.from({ length: 64 }, (_, n) => `k${n}=`.padEnd(127, 'x')).join() + 'x';
  expect(full).toHaveLength(8192);
  expect(Baggage.parse(full).serialize()).toBe(full);
  expect(Baggage.parse(`${full}x`).serialize().split(',')).toHaveLength(63);
});

test('no more than 180 members are written', () => {
  const members = Array.from({ length: 181 }, (_, n) => `k${n}=1`);
  expect(Baggage.parse(members.join()).serialize()).toBe(members.slice(0, 180).join());
});

test('a member that is too long does not take the rest with it', () => {
  expect(Baggage.parse('a=1,long=123456,b=2').serialize(7)).toBe('a=1,b=2');
});

test.each([
  ['a b', '1', 'key'],
  ['', '1', 'key'],
  ['a', 1, 'value'],
])('set(%j, %j) throws for the %s', (key, value, part) => {
  expect(() => Baggage.parse('').set(key, value)).toThrow(`baggage ${part} must be`);
});

test.each([
  ['needless and lowercase escapes', 'a=%41%c3%a9,b=x%2Fy'],
  ['characters that need no escape', 'a=x/y:z=1+2'],
  ['escapes that are not UTF-8', 'a=%FF%,b=%zz'],
  ['properties', 'a=1;p;q=2,b=;r'],
  ['a repeated key', 'a=1,b=2,a=3'],
])('baggage with %s is forwarded as it came, also after it has been read', (_, baggage) => {
  const context = extract({ traceparent: TRACEPARENT, baggage });
  expect(context.baggage.get('a')).toBeDefined();
  expect(inject(context.child(), {}).baggage).toBe(baggage);
});

test('setting one member leaves the text of the others', () => {
  expect(String(Baggage.parse('a=%41;p,b=1').set('b', '2'))).toBe('a=%41;p,b=2');
});
