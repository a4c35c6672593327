import { expect, expectByteLimit } from './expect.js';
import { INSPECT } from './printing.js';
import { isMember, keyOf, MAX_MEMBERS, normalizeList } from './tracestate-grammar.js';

export const MAX_TRACESTATE_BYTES = 512;
/** Members longer than this are the first to be cut (Trace Context, "tracestate Limits"). */
const LONG_MEMBER = 128;

/** A symbol, unlike a private field, is compared by `assert.deepStrictEqual`. */
const TEXT = Symbol('tracestate');

/** Vendors' entries, newest first. Immutable, and also a valid OpenTelemetry `TraceState`. */
export class TraceState {
  /** A valid list, so it is ASCII and its length is its size in bytes. */
  declare private readonly [TEXT]: string;

  private constructor(text: string) {
    this[TEXT] = text;
  }

  /**
   * Empty when any member is invalid or there are more than 32. Of a repeated key, the leftmost
   * counts.
   */
  static parse(text: string): TraceState {
    const list = typeof text === 'string' ? normalizeList(text) : '';
    return new TraceState(typeof list === 'string' ? list : '');
  }

  /**
   * For a list that `normalizeList` gave.
   * @internal
   */
  static fromValid(list: string): TraceState {
    return new TraceState(list);
  }

  get size(): number {
    return membersOf(this[TEXT]).length;
  }

  get [Symbol.toStringTag](): string {
    return 'TraceState';
  }

  get(key: string): string | undefined {
    return new Map(this).get(key);
  }

  /**
   * Puts the key first. Past 32 members the last one goes. Throws for an invalid key or value.
   *
   * A key has 1 to 256 lowercase letters, digits, `_`, `-`, `*`, `/` and `@`, and begins with a
   * letter or a digit. A value has 1 to 256 printable ASCII characters other than `,` and `=`, and
   * does not end in a space.
   */
  set(key: string, value: string): TraceState {
    expect(
      typeof key === 'string' && isMember(`${key}=0`),
      'a tracestate key',
      '1 to 256 of a-z 0-9 _ - * / @, the first a letter or digit',
    );
    expect(
      typeof value === 'string' && isMember(`0=${value}`),
      'a tracestate value',
      '1 to 256 printable ASCII characters without , or =, the last not a space',
    );
    const others = membersOf(this.unset(key)[TEXT]);
    const members = [`${key}=${value}`, ...others];
    return new TraceState(members.slice(0, MAX_MEMBERS).join());
  }

  unset(key: string): TraceState {
    const others = membersOf(this[TEXT]).filter((member) => keyOf(member) !== key);
    return new TraceState(others.join());
  }

  /** Leaves out whole members until the rest fits: long ones first, each kind from the right. */
  serialize(maxBytes: number = MAX_TRACESTATE_BYTES): string {
    expectByteLimit(maxBytes);
    const text = this[TEXT];
    return text.length <= maxBytes ? text : cutList(text, maxBytes);
  }

  /** All members, for repeated headers. One that is longer than `maxBytes` stands alone. */
  split(maxBytes: number = MAX_TRACESTATE_BYTES): string[] {
    expectByteLimit(maxBytes);
    const parts: string[] = [];
    for (const member of membersOf(this[TEXT])) {
      const last = parts.at(-1);
      const fitsInLast = last !== undefined && last.length + 1 + member.length <= maxBytes;
      if (fitsInLast) parts[parts.length - 1] = `${last},${member}`;
      else parts.push(member);
    }
    return parts;
  }

  /** The header's text, with every member. */
  toString(): string {
    return this[TEXT];
  }

  toJSON(): string {
    return this[TEXT];
  }

  /** @internal */
  [INSPECT](): string {
    return `TraceState(${this[TEXT]})`;
  }

  *[Symbol.iterator](): IterableIterator<[key: string, value: string]> {
    for (const member of membersOf(this[TEXT])) yield member.split('=') as [string, string];
  }
}

export const NO_TRACE_STATE: TraceState = TraceState.fromValid('');

function membersOf(list: string): string[] {
  return list === '' ? [] : list.split(',');
}

function cutList(list: string, maxBytes: number): string {
  const members = membersOf(list);
  let bytes = list.length;
  while (bytes > maxBytes) {
    const lastLong = members.findLastIndex((member) => member.length > LONG_MEMBER);
    const index = lastLong >= 0 ? lastLong : members.length - 1;
    const [removed = ''] = members.splice(index, 1);
    bytes -= removed.length + ','.length;
  }
  return members.join();
}
