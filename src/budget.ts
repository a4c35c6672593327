import type { Room } from './carrier.js';

/** The room under one cap, spent field by field. A batch's messages share one of these. */
export class Budget {
  /** The bytes of all the fields that are going to be offered. */
  wanted = 0;
  readonly #measure: (exact: boolean) => Room;
  #room: Room | undefined;
  #spentBytes = 0;
  #spentFields = 0;
  /** The first field that was turned away. No field of less worth may follow it. */
  #shortOf: string | undefined;

  /** Unless asked to be exact, `measure` may give a quick figure that is too small. */
  constructor(measure: (exact: boolean) => Room) {
    this.#measure = measure;
  }

  /** Why the field does not fit, or `undefined` if it does. */
  refusal(field: string, cost: number): string | undefined {
    this.#room ??= this.#measured();
    const { bytes = Infinity, fields = Infinity, cap = 'the carrier' } = this.#room;
    const left = bytes - this.#spentBytes;
    if (this.#shortOf && this.#shortOf !== field) return `${cap} has no room for ${this.#shortOf}`;
    if (fields > this.#spentFields && left >= cost) return undefined;
    this.#shortOf = field;
    return fields > this.#spentFields
      ? `${cap} has ${Math.max(left, 0)} bytes left, ${cost} needed`
      : `${cap} has 0 fields left`;
  }

  spend(cost: number): void {
    this.#spentBytes += cost;
    this.#spentFields++;
  }

  #measured(): Room {
    const quick = this.#measure(false);
    return (quick.bytes ?? Infinity) < this.wanted ? this.#measure(true) : quick;
  }
}
