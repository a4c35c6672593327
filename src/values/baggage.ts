import { encodeValue, isKey, membersByKey, normalizeMembers, valueOf } from './baggage-grammar.js';
import { expect, expectByteLimit } from './expect.js';
import { INSPECT } from './printing.js';

/** What W3C Baggage requires every platform to pass on, and the most members its grammar has. */
export const MAX_BAGGAGE_BYTES = 8192;
export const MAX_BAGGAGE_MEMBERS = 180;
/** The shortest member is `a=`, with a comma after it. */
const SHORTEST_MEMBER = 3;

/** A symbol, unlike a private field, is compared by `assert.deepStrictEqual`. */
const TEXT = Symbol('baggage');

/** The key of the header that a handler got its baggage from. Other copies of the library read it. */
const ORIGIN = Symbol.for('trace-carrier.baggage-origin');

/** The application's own key-value pairs, which travel with a trace. Immutable. */
export class Baggage {
  /** A valid list, as it came: encoded, with its properties and any repeated keys. */
  declare private readonly [TEXT]: string;
  /** Most baggage only passes through a service, so it is split when somebody first looks. */
  #split: ReadonlyMap<string, string> | undefined;
  #origin: string | undefined;

  private constructor(text: string, origin?: string) {
    this[TEXT] = text;
    this.#origin = origin;
  }

  /**
   * Skips invalid members. Of a repeated key the last value stands. Properties such as `;ttl=60`
   * are kept.
   */
  static parse(text: string): Baggage {
    return new Baggage(typeof text === 'string' ? normalizeMembers(text).list : '');
  }

  /**
   * For a list that `normalizeMembers` gave.
   * @internal
   */
  static fromValid(list: string, origin?: string): Baggage {
    return new Baggage(list, origin);
  }

  /**
   * Notes the header of a message whose handler gets this baggage. What is made from it keeps that.
   * @internal
   */
  static noteOrigin(baggage: Baggage, header: string): void {
    if (#origin in baggage && baggage !== NO_BAGGAGE) baggage.#origin = header;
  }

  /** @internal */
  get [ORIGIN](): string | undefined {
    return this.#origin;
  }

  get #members(): ReadonlyMap<string, string> {
    this.#split ??= membersByKey(this[TEXT]);
    return this.#split;
  }

  get size(): number {
    return this.#members.size;
  }

  get [Symbol.toStringTag](): string {
    return 'Baggage';
  }

  get(key: string): string | undefined {
    const member = this.#members.get(key);
    return member === undefined ? undefined : valueOf(member);
  }

  /**
   * Replaces the key's member, properties too, or adds one. Throws for an invalid key. A key is an
   * HTTP token.
   */
  set(key: string, value: string): Baggage {
    expect(typeof key === 'string' && isKey(key), 'a baggage key', 'an HTTP token');
    expect(typeof value === 'string', 'a baggage value', 'a string');
    const members = new Map(this.#members);
    members.set(key, `${key}=${encodeValue(value)}`);
    return baggageOf(members, this);
  }

  unset(key: string): Baggage {
    const members = new Map(this.#members);
    members.delete(key);
    return baggageOf(members, this);
  }

  /**
   * Goes from left to right and leaves out each member that no longer fits. The header has at most
   * 180 members.
   */
  serialize(maxBytes: number = MAX_BAGGAGE_BYTES): string {
    expectByteLimit(maxBytes);
    const text = this[TEXT];
    if (text.length <= maxBytes && !hasTooManyMembers(text)) return text;
    return joinWithin(this.#members.values(), maxBytes);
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
    return `Baggage(${this[TEXT]})`;
  }

  *[Symbol.iterator](): IterableIterator<[key: string, value: string]> {
    for (const [key, member] of this.#members) yield [key, valueOf(member)];
  }
}

export const NO_BAGGAGE: Baggage = Baggage.fromValid('');

/** Every member, also of a Baggage that another copy of the library made. */
export function baggageText(baggage: Baggage): string {
  return (baggage as unknown as { [TEXT]?: string })[TEXT] ?? textOfOtherCopy(baggage);
}

/** The header that a handler got this baggage from, or the baggage that this was made from. */
export function originOf(baggage: Baggage): string | undefined {
  return baggage[ORIGIN];
}

/** The first release has no `toJSON`, and gives the members after the 180th only by iteration. */
function textOfOtherCopy(baggage: Baggage): string {
  if (typeof baggage.toJSON === 'function') return baggage.toJSON();
  const beyondLimit = [...baggage].slice(MAX_BAGGAGE_MEMBERS);
  const further = beyondLimit.map(([key, value]) => `${key}=${encodeValue(value)}`);
  return [baggage.serialize(Infinity), ...further].join();
}

/** The members that have one of these keys. */
export function pickBaggage(baggage: Baggage, keys: readonly string[]): Baggage {
  const members = [...membersByKey(baggageText(baggage))];
  return baggageOf(new Map(members.filter(([key]) => keys.includes(key))));
}

/** Sentry puts the id and the sampling of its trace into members that begin with this. */
const OF_ONE_TRACE = 'sentry-';

/** The members that still hold in another trace. */
export function baggageForNewTrace(baggage: Baggage | undefined): Baggage | undefined {
  if (baggage === undefined || !baggageText(baggage).includes(OF_ONE_TRACE)) return baggage;
  const members = [...membersByKey(baggageText(baggage))];
  return baggageOf(new Map(members.filter(([key]) => !key.startsWith(OF_ONE_TRACE))), baggage);
}

/** The members of both. Where both have a key, the one in `stronger` stands. */
export function mergeBaggage(weaker: Baggage, stronger: Baggage): Baggage {
  const weakerMembers = membersByKey(baggageText(weaker));
  const strongerMembers = membersByKey(baggageText(stronger));
  return baggageOf(new Map([...weakerMembers, ...strongerMembers]));
}

function baggageOf(members: ReadonlyMap<string, string>, source?: Baggage): Baggage {
  return Baggage.fromValid([...members.values()].join(), source && originOf(source));
}

function hasTooManyMembers(list: string): boolean {
  if (list.length < MAX_BAGGAGE_MEMBERS * SHORTEST_MEMBER) return false;
  return list.split(',', MAX_BAGGAGE_MEMBERS + 1).length > MAX_BAGGAGE_MEMBERS;
}

function joinWithin(members: Iterable<string>, maxBytes: number): string {
  let text = '';
  let count = 0;
  for (const member of members) {
    const longer = text === '' ? member : `${text},${member}`;
    if (longer.length > maxBytes) continue;
    text = longer;
    count++;
    if (count === MAX_BAGGAGE_MEMBERS) break;
  }
  return text;
}
