import type { Room } from './carrier.js';

/** The room under one cap, spent field by field. A batch's messages share one of these. */
export class Budget {
  readonly #cap: string;
  #bytes: number;
  #fields: number;
  /** The first field that was turned away. No field of less worth may follow it. */
  #shortOf: string | undefined;

  constructor({ bytes = Infinity, fields = Infinity, cap = 'the carrier' }: Room) {
    this.#cap = cap;
    this.#bytes = bytes;
    this.#fields = fields;
  }

  /** Why the field does not fit, or `undefined` if it does. */
  refusal(field: string, cost: number): string | undefined {
    const isFirst = (this.#shortOf ?? field) === field;
    if (isFirst && this.#fields > 0 && this.#bytes >= cost) return undefined;
    this.#shortOf ??= field;
    if (!isFirst) return `${this.#cap} has no room for ${this.#shortOf}`;
    if (this.#fields < 1) return `${this.#cap} has 0 fields left`;
    return `${this.#cap} has ${Math.max(this.#bytes, 0)} bytes left, ${cost} needed`;
  }

  spend(cost: number): void {
    this.#bytes -= cost;
    this.#fields--;
  }
}

/** Whether there is room for all three fields, of so many bytes, so that no budget is needed. */
export function isAmple({ bytes = Infinity, fields = Infinity }: Room, wanted: number): boolean {
  return bytes >= wanted && fields >= 3;
}
