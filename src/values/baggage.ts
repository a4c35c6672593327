import { encodeValue, isKey, parseMembers, valueOf } from './baggage-grammar.js';
import { expect, expectByteLimit } from './expect.js';

/** What W3C Baggage requires every platform to pass on, and the most members its grammar has. */
export const MAX_BAGGAGE_BYTES = 8192;
export const MAX_BAGGAGE_MEMBERS = 180;

/** The application's own key-value pairs, which travel with a trace. Immutable. */
export class Baggage {
  /** From a key to its whole member as it is written: encoded, with its properties. */
  readonly #members: ReadonlyMap<string, string>;

  private constructor(members: ReadonlyMap<string, string>) {
    this.#members = members;
  }

  /** Skips invalid members. Of a repeated key the last value stands. */
  static parse(text: string): Baggage {
    return new Baggage(parseMembers(typeof text === 'string' ? text : '').members);
  }

  get size(): number {
    return this.#members.size;
  }

  get [Symbol.toStringTag](): string {
    return 'Baggage';
  }

  get(key: string): string | undefined {
    const member = this.#members.get(key);
    return member && valueOf(member);
  }

  /** Replaces the key's member, properties too, or adds one. Throws for an invalid key. */
  set(key: string, value: string): Baggage {
    expect(typeof key === 'string' && isKey(key), 'a baggage key', 'an HTTP token');
    expect(typeof value === 'string', 'a baggage value', 'a string');
    return new Baggage(new Map(this.#members).set(key, `${key}=${encodeValue(value)}`));
  }

  unset(key: string): Baggage {
    const members = new Map(this.#members);
    members.delete(key);
    return new Baggage(members);
  }

  /** Goes from left to right and leaves out each member that no longer fits. */
  serialize(maxBytes: number = MAX_BAGGAGE_BYTES): string {
    expectByteLimit(maxBytes);
    let text = '';
    let count = 0;
    for (const member of this.#members.values()) {
      const longer = text ? `${text},${member}` : member;
      if (longer.length <= maxBytes && count++ < MAX_BAGGAGE_MEMBERS) text = longer;
    }
    return text;
  }

  *[Symbol.iterator](): IterableIterator<[key: string, value: string]> {
    for (const [key, member] of this.#members) yield [key, valueOf(member)];
  }
}

export const NO_BAGGAGE: Baggage = Baggage.parse('');
