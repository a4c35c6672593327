import { describe, expect, test } from '@jest/globals';
import { TraceState } from 'trace-carrier';

const numbered = (count) => Array.from({ length: count }, (_, n) => `k${n}=${n}`).join();

describe('parse', () => {
  test.each([
    ['padding and empty members', ' a=1 ,,\tb=2\t, ', 'a=1,b=2'],
    ['leading spaces of a value', 'a=  1', 'a=  1'],
    ['every character of a key', '0a_-*/@z=1', '0a_-*/@z=1'],
    ['Structured Field syntax as text', 'a=?1;q', 'a=?1;q'],
    ['the leftmost of a repeated key', 'a=1,b=2,a=3', 'a=1,b=2'],
    ['keys whose hashes are equal', 'an=1,c0=2', 'an=1,c0=2'],
    ['32 members', numbered(32), numbered(32)],
    ['the longest key and value', ...Array(2).fill(`${'k'.repeat(256)}=${'v'.repeat(256)}`)],
  ])('keeps %s', (_, text, expected) => {
    expect(TraceState.parse(text).serialize(Infinity)).toBe(expected);
  });

  test.each([
    ['no equals sign', 'flag'],
    ['an empty value', 'b='],
    ['a value of spaces', 'b=  '],
    ['an uppercase key', 'B=1'],
    ['a key that begins with @', '@b=1'],
    ['a space in a key', 'b =1'],
    ['an equals sign in a value', 'b=1=2'],
    ['a line end', 'b=1\n'],
    ['text that is not ASCII', 'b=é'],
    ['a long key', `${'k'.repeat(257)}=1`],
    ['a long value', `b=${'v'.repeat(257)}`],
    ['33 members', numbered(32)],
  ])('discards everything for %s', (_, rest) => {
    expect(TraceState.parse(`a=1,${rest}`).size).toBe(0);
  });
});

describe('serialize', () => {
  /** Members by key, each of the given length. */
  const sized = (lengths, keys = Object.keys(lengths)) =>
    [...keys].map((key) => `${key}=`.padEnd(lengths[key], 'x')).join();
  const four = { a: 102, b: 102, c: 102, d: 102 };

  test.each([
    ['512 bytes fit', { ...four, e: 100 }, undefined, 'abcde'],
    ['513 do not', { ...four, e: 101 }, undefined, 'abcd'],
    ['a long member goes before short ones to its right', { z: 129, ...four }, 512, 'abcd'],
    ['128 characters is not long', { z: 128, ...four }, 512, 'zabc'],
    ['only as many long members go as must', { a: 200, b: 200, c: 200, d: 3 }, 512, 'abd'],
    ['a long member stays when all fits', { a: 250, b: 3 }, 512, 'ab'],
    ['little room', { a: 3, b: 3, c: 3 }, 10, 'ab'],
    ['no room', { a: 3 }, 2, ''],
    ['no bytes at all', { a: 3 }, 0, ''],
  ])('%s', (_, lengths, maxBytes, kept) => {
    expect(TraceState.parse(sized(lengths)).serialize(maxBytes)).toBe(sized(lengths, kept));
  });
});

test('split keeps every member whole and in order', () => {
  expect(TraceState.parse('a=1,b=2,long=12345678,c=3').split(7)).toEqual([
    'a=1,b=2',
    'long=12345678',
    'c=3',
  ]);
  expect(TraceState.parse('a=1,b=2').split(Infinity)).toEqual(['a=1,b=2']);
  expect(TraceState.parse('').split()).toEqual([]);
});

test('set moves its key to the left, and leaves the original', () => {
  const state = TraceState.parse('a=1,b=2');
  expect([...state.set('b', '3')]).toEqual([
    ['b', '3'],
    ['a', '1'],
  ]);
  expect(state.serialize()).toBe('a=1,b=2');
});

test('set drops the rightmost member past 32', () => {
  expect(TraceState.parse(numbered(32)).set('new', '1').serialize()).toBe(`new=1,${numbered(31)}`);
});

test('get and unset match whole keys', () => {
  const state = TraceState.parse('ab=1,a=2');
  expect([state.get('a'), state.get('b')]).toEqual(['2', undefined]);
  expect(state.unset('a').serialize()).toBe('ab=1');
});

test.each([
  ['A', '1', 'key'],
  ['a=b', '1', 'key'],
  ['a=1,b', '1', 'key'],
  [1, '1', 'key'],
  ['a', '', 'value'],
  ['a', '1,b=2', 'value'],
  ['a', '1 ', 'value'],
  ['a', '1\r\n', 'value'],
  ['a', 1, 'value'],
])('set(%j, %j) throws for the %s', (key, value, part) => {
  expect(() => TraceState.parse('').set(key, value)).toThrow(`tracestate ${part} must be`);
});

test.each([-1, NaN, '5'])('a limit of %j throws', (limit) => {
  expect(() => TraceState.parse('a=1').serialize(limit)).toThrow('maxBytes must be');
});
