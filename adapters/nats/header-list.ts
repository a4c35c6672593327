// The headers that go out with a traced message, or are read off a received one. A client takes
// any object with its `MsgHdrs` methods and `encode`, so this one serves both client packages and
// neither has to be loaded. It also costs less than the client's, which makes several arrays for
// each look-up.
import { Buffer } from 'node:buffer';
import type { MsgHdrs } from './types.js';

type Match = string | number | undefined;
type Entry = [name: string, values: string[]];

/** Printable ASCII without the colon. */
const NAME = /^[!-9;-~]*$/;

/** The version with no status after it, then only valid headers, and then an empty line. */
const ORDINARY_BLOCK = /^NATS\/1\.0\r\n(?:[!-9;-~]+:[^\r\n]*\r\n)*\r\n$/;

const FIRST_LINE = 'NATS/1.0\r\n';
const LINE_END = '\r\n';

export class HeaderList implements MsgHdrs {
  readonly code: number;
  readonly description: string;
  /** A message has few headers, and a short list is quicker to make and to search than a Map. */
  private entries: Entry[] = [];

  /** A copy of `source`, if there is one. */
  constructor(source?: MsgHdrs) {
    this.code = source?.code ?? 0;
    this.description = source?.description ?? '';
    if (!source) return;
    for (const entry of source) {
      const values = entry[1];
      if (!Array.isArray(values)) throw new TypeError('not NATS headers');
      this.entries.push([entry[0], values.slice()]);
    }
  }

  /** Gives `undefined` if the block has a status, or a line that is not a valid header. */
  static parse(block: string): HeaderList | undefined {
    if (!ORDINARY_BLOCK.test(block)) return undefined;
    const list = new HeaderList();
    let start = FIRST_LINE.length;
    while (start + LINE_END.length < block.length) {
      const colon = block.indexOf(':', start);
      const end = block.indexOf('\r', colon);
      list.add(block.slice(start, colon), block.slice(colon + 1, end).trim());
      start = end + LINE_END.length;
    }
    return list;
  }

  get hasError(): boolean {
    return this.code >= 300;
  }

  get status(): string {
    return `${this.code} ${this.description}`.trim();
  }

  /** To add `traceDestination` or `traceOnly`, client 3.5 copies the status from these two. */
  get _code(): number {
    return this.code;
  }

  get _description(): string {
    return this.description;
  }

  [Symbol.iterator](): Iterator<[string, string[]]> {
    return this.entries.values();
  }

  size(): number {
    return this.entries.length;
  }

  keys(): string[] {
    return this.entries.map((entry) => entry[0]);
  }

  has(name: string, match?: Match): boolean {
    return this.find(name, match) !== undefined;
  }

  values(name: string, match?: Match): string[] {
    return this.entries.flatMap(([key, values]) => (matches(key, name, match) ? values : []));
  }

  get(name: string, match?: Match): string {
    return this.find(name, match)?.[0] ?? '';
  }

  last(name: string, match?: Match): string {
    return this.find(name, match)?.at(-1) ?? '';
  }

  set(name: string, value: string, match?: Match): void {
    this.delete(name, match);
    this.append(name, value, match);
  }

  append(name: string, value: string, match?: Match): void {
    if (!isW3CName(name) && !NAME.test(name)) {
      throw new TypeError(
        'trace-carrier: a NATS header name must be printable ASCII with no colon',
      );
    }
    if (value.includes('\r') || value.includes('\n')) {
      throw new TypeError('trace-carrier: a NATS header value must have no line break');
    }
    this.add(name, value.trim(), match);
  }

  /** `append` without its checks, for a header that is known to be valid. */
  private add(name: string, value: string, match?: Match): void {
    const values = this.find(name, match);
    if (values) {
      values.push(value);
      return;
    }
    const entry: Entry = [isCanonical(match) ? canonicalSpelling(name) : name, [value]];
    // Pushing onto an empty list would make room for 17, and most messages have one header.
    if (this.entries.length === 0) this.entries = [entry];
    else this.entries.push(entry);
  }

  delete(name: string, match?: Match): void {
    this.entries = this.entries.filter((entry) => !matches(entry[0], name, match));
  }

  toRecord(): Record<string, string[]> {
    return Object.fromEntries(this.keys().map((name) => [name, this.values(name)]));
  }

  /** The header block of the protocol's HPUB command. */
  toString(): string {
    if (this.entries.length === 0 && this.code === 0) return '';
    const hasStatus = this.code > 0 && this.description !== '';
    let text = hasStatus ? `NATS/1.0 ${this.status}\r\n` : FIRST_LINE;
    for (const entry of this.entries) {
      for (const value of entry[1]) text += `${entry[0]}: ${value}\r\n`;
    }
    return `${text}\r\n`;
  }

  /** A small Buffer comes from a pool, while the client's TextEncoder allocates each time. */
  encode(): Uint8Array {
    return Buffer.from(this.toString());
  }

  /** The values of the first header that matches. */
  private find(name: string, match: Match): string[] | undefined {
    for (const entry of this.entries) {
      if (matches(entry[0], name, match)) return entry[1];
    }
    return undefined;
  }
}

/** These are on nearly every send, and comparing them is quicker than the pattern. */
function isW3CName(name: string): boolean {
  return name === 'traceparent' || name === 'tracestate' || name === 'baggage';
}

function matches(key: string, name: string, match: Match): boolean {
  if (match === undefined) return key === name;
  if (ignoresCase(match)) return key.toLowerCase() === name.toLowerCase();
  return key === (isCanonical(match) ? canonicalSpelling(name) : name);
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
