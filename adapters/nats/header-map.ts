// The headers that go out with a traced message. A client takes any object with its `MsgHdrs`
// methods and `encode`, so this one serves both client packages and neither has to be loaded. It
// also costs less than the client's, which makes several arrays for each look-up.
import type { MsgHdrs } from './types.js';

type Match = string | number | undefined;

/** Printable ASCII without the colon. */
const NAME = /^[!-9;-~]*$/;
const LINE_BREAK = /[\r\n]/;

export class HeaderMap implements MsgHdrs {
  readonly code: number;
  readonly description: string;
  private readonly headers = new Map<string, string[]>();

  /** A copy of `source`, if there is one. */
  constructor(source?: MsgHdrs) {
    this.code = source?.code ?? 0;
    this.description = source?.description ?? '';
    if (!source) return;
    for (const [name, values] of source) {
      if (!Array.isArray(values)) throw new TypeError('not NATS headers');
      this.headers.set(name, [...values]);
    }
  }

  get hasError(): boolean {
    return this.code >= 300;
  }

  get status(): string {
    return `${this.code} ${this.description}`.trim();
  }

  [Symbol.iterator](): Iterator<[string, string[]]> {
    return this.headers.entries();
  }

  size(): number {
    return this.headers.size;
  }

  keys(): string[] {
    return [...this.headers.keys()];
  }

  has(name: string, match?: Match): boolean {
    return this.spellingsOf(name, match).length > 0;
  }

  values(name: string, match?: Match): string[] {
    return this.spellingsOf(name, match).flatMap((key) => this.headers.get(key) ?? []);
  }

  get(name: string, match?: Match): string {
    return this.values(name, match)[0] ?? '';
  }

  last(name: string, match?: Match): string {
    return this.headers.get(this.keyFor(name, match))?.at(-1) ?? '';
  }

  set(name: string, value: string, match?: Match): void {
    this.delete(name, match);
    this.append(name, value, match);
  }

  append(name: string, value: string, match?: Match): void {
    if (!NAME.test(name)) {
      throw new TypeError(
        'trace-carrier: a NATS header name must be printable ASCII with no colon',
      );
    }
    if (LINE_BREAK.test(value)) {
      throw new TypeError('trace-carrier: a NATS header value must have no line break');
    }
    const key = this.keyFor(name, match);
    const values = this.headers.get(key);
    if (values) values.push(value.trim());
    else this.headers.set(key, [value.trim()]);
  }

  delete(name: string, match?: Match): void {
    for (const key of this.spellingsOf(name, match)) this.headers.delete(key);
  }

  toRecord(): Record<string, string[]> {
    return Object.fromEntries(this.keys().map((name) => [name, this.values(name)]));
  }

  /** The header block of the protocol's HPUB command. */
  toString(): string {
    if (this.headers.size === 0 && this.code === 0) return '';
    const hasStatus = this.code > 0 && this.description !== '';
    let text = hasStatus ? `NATS/1.0 ${this.status}\r\n` : 'NATS/1.0\r\n';
    for (const [name, values] of this.headers) {
      for (const value of values) text += `${name}: ${value}\r\n`;
    }
    return `${text}\r\n`;
  }

  /** A small Buffer comes from a pool, while the client's TextEncoder allocates each time. */
  encode(): Uint8Array {
    return Buffer.from(this.toString());
  }

  /** The keys that are there for the name. */
  private spellingsOf(name: string, match: Match): string[] {
    if (ignoresCase(match)) {
      const lowercase = name.toLowerCase();
      return this.keys().filter((key) => key.toLowerCase() === lowercase);
    }
    const key = this.keyFor(name, match);
    return this.headers.has(key) ? [key] : [];
  }

  /** The key under which a value for the name goes. */
  private keyFor(name: string, match: Match): string {
    if (ignoresCase(match)) return this.spellingsOf(name, match)[0] ?? name;
    return isCanonical(match) ? canonicalSpelling(name) : name;
  }
}

// The members of `Match` are words in `@nats-io/transport-node`, and numbers in `nats` 2.

function isCanonical(match: Match): boolean {
  return match === 'canonical' || match === 1;
}

function ignoresCase(match: Match): boolean {
  return match === 'insensitive' || match === 2;
}

/** As in `Content-Type`. */
function canonicalSpelling(name: string): string {
  return name.toLowerCase().replace(/(?<=^|-)[a-z]/g, (letter) => letter.toUpperCase());
}
