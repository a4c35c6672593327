import type { Room } from './carrier.js';

/** What some headers take up. */
export interface Cost {
  bytes: number;
  fields: number;
  /** The bytes of the longest value. */
  valueBytes: number;
}

export function noCost(): Cost {
  return { bytes: 0, fields: 0, valueBytes: 0 };
}

export function isWithin(room: Room, cost: Cost): boolean {
  if (cost.valueBytes > (room.valueBytes ?? Infinity)) return false;
  return (room.bytes ?? Infinity) >= cost.bytes && (room.fields ?? Infinity) >= cost.fields;
}

/** The room under one cap, spent header by header. The messages of a batch share one of these. */
export class Budget {
  readonly #cap: string;
  readonly #valueBytes: number;
  #bytes: number;
  #fields: number;
  /** The first kind of header that was refused. Nothing of less worth may be written after it. */
  #firstRefused: string | undefined;

  constructor({
    bytes = Infinity,
    fields = Infinity,
    valueBytes = Infinity,
    cap = 'the carrier',
  }: Room) {
    this.#cap = cap;
    this.#valueBytes = valueBytes;
    this.#bytes = bytes;
    this.#fields = fields;
  }

  /** Why this does not fit, or `undefined` if it does. Kinds are offered from most worth to least. */
  refusal(kind: string, cost: Cost): string | undefined {
    if (this.#firstRefused !== undefined && this.#firstRefused !== kind) {
      return `${this.#cap} has no room for ${this.#firstRefused}`;
    }
    // A value that is too long takes no room from the headers after it.
    if (cost.valueBytes > this.#valueBytes) {
      return `${this.#cap} takes values of ${this.#valueBytes} bytes, ${cost.valueBytes} needed`;
    }
    if (this.#fields >= cost.fields && this.#bytes >= cost.bytes) return undefined;

    this.#firstRefused = kind;
    if (this.#fields < cost.fields) {
      return `${this.#cap} has ${Math.max(this.#fields, 0)} fields left, ${cost.fields} needed`;
    }
    return `${this.#cap} has ${Math.max(this.#bytes, 0)} bytes left, ${cost.bytes} needed`;
  }

  spend(cost: Cost): void {
    this.#bytes -= cost.bytes;
    this.#fields -= cost.fields;
  }
}
