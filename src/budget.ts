import type { Room } from './carrier.js';

/** The room under one cap, spent field by field. A batch's messages share one of these. */
export class Budget {
  /** The field that this cap first turned away or cut. No field of less worth may follow it. */
  private shortOf: string | undefined;
  private bytes = Infinity;
  private fields = Infinity;
  private cap = '';
  private isExact = false;

  /** Unless asked to be exact, `measure` may give a quick figure that is too small. */
  constructor(private readonly measure: (exact: boolean) => Room) {
    this.remeasure();
  }

  admits(field: string, bytes: number): boolean {
    if (this.fields < 1 || (this.shortOf && this.shortOf !== field)) return false;
    if (this.bytes < bytes && !this.isExact) {
      this.isExact = true;
      this.remeasure();
    }
    return this.bytes >= bytes;
  }

  spend(bytes: number): void {
    this.bytes -= bytes;
    this.fields--;
  }

  /** Notes that a field did not fit whole, and says why. */
  refuse(field: string, wanted: number): string {
    if ((this.shortOf ??= field) !== field) return `${this.cap} has no room for ${this.shortOf}`;
    if (this.fields < 1) return `${this.cap} has 0 fields left`;
    return `${this.cap} has ${Math.max(this.bytes, 0)} bytes left, ${wanted} needed`;
  }

  private remeasure(): void {
    const room = this.measure(this.isExact);
    this.bytes = room.bytes ?? Infinity;
    this.fields = room.fields ?? Infinity;
    this.cap = room.cap ?? 'the carrier';
  }
}
