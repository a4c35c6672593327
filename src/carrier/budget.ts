import type { Room } from './carrier.js';

/** What some headers take up. */
export interface Cost {
  bytes: number;
  fields: number;
}

export const NO_COST: Readonly<Cost> = { bytes: 0, fields: 0 };

export function isWithin(room: Room, cost: Cost): boolean {
  return (room.bytes ?? Infinity) >= cost.bytes && (room.fields ?? Infinity) >= cost.fields;
}

/** The room under one cap, spent header by header. The messages of a batch share one of these. */
export class Budget {
  readonly #cap: string;
  #bytes: number;
  #fields: number;
  /** The first kind of header that was refused. Nothing of less worth may be written after it. */
  #firstRefused: string | undefined;

  constructor({ bytes = Infinity, fields = Infinity, cap = 'the carrier' }: Room) {
    this.#cap = cap;
    this.#bytes = bytes;
    this.#fields = fields;
  }

  /** Why this does not fit, or `undefined` if it does. Kinds are offered from most worth to least. */
  refusal(kind: string, cost: Cost): string | undefined {
    if (this.#firstRefused !== undefined && this.#firstRefused !== kind) {
      return `${this.#cap} has no room for ${this.#firstRefused}`;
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
