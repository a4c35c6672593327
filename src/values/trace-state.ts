import { expect, expectByteLimit } from './expect.js';
import { isMember, keyOf, MAX_MEMBERS, tidy } from './tracestate-grammar.js';

export const MAX_TRACESTATE_BYTES = 512;
/** Members longer than this are the first to be cut (Trace Context, "tracestate Limits"). */
const LONG_MEMBER = 128;

/** Vendors' entries, newest first. Immutable, and also a valid OpenTelemetry `TraceState`. */
export class TraceState {
  /** Valid and tidy, so it is ASCII and its length is its size in bytes. */
  readonly #text: string;

  private constructor(text: string) {
    this.#text = text;
  }

  /** Empty when any member is invalid or there are more than 32. */
  static parse(text: string): TraceState {
    const list = typeof text === 'string' && tidy(text);
    return new TraceState(typeof list === 'string' ? list : '');
  }

  get size(): number {
    return this.#members().length;
  }

  get [Symbol.toStringTag](): string {
    return 'TraceState';
  }

  get(key: string): string | undefined {
    return new Map(this).get(key);
  }

  /** Puts the key first. Past 32 members the last one goes. Throws for an invalid key or value. */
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
    const members = [`${key}=${value}`, ...this.unset(key).#members()];
    return new TraceState(members.slice(0, MAX_MEMBERS).join());
  }

  unset(key: string): TraceState {
    const others = this.#members().filter((member) => keyOf(member) !== key);
    return new TraceState(others.join());
  }

  /** Leaves out whole members until the rest fits: long ones first, each kind from the right. */
  serialize(maxBytes: number = MAX_TRACESTATE_BYTES): string {
    expectByteLimit(maxBytes);
    let bytes = this.#text.length;
    if (bytes <= maxBytes) return this.#text;

    const members = this.#members();
    while (bytes > maxBytes) {
      // With no long member the index is -1, which to splice() is the last.
      const index = members.findLastIndex((member) => member.length > LONG_MEMBER);
      bytes -= members.splice(index, 1).join().length + 1;
    }
    return members.join();
  }

  /** All members, for repeated headers. One that is longer than `maxBytes` stands alone. */
  split(maxBytes: number = MAX_TRACESTATE_BYTES): string[] {
    expectByteLimit(maxBytes);
    const parts: string[] = [];
    for (const member of this.#members()) {
      const last = parts.at(-1);
      if (last && last.length + 1 + member.length <= maxBytes)
        parts[parts.length - 1] = `${last},${member}`;
      else parts.push(member);
    }
    return parts;
  }

  *[Symbol.iterator](): IterableIterator<[key: string, value: string]> {
    for (const member of this.#members()) yield member.split('=') as [string, string];
  }

  #members(): string[] {
    return this.#text ? this.#text.split(',') : [];
  }
}

export const NO_TRACE_STATE: TraceState = TraceState.parse('');
