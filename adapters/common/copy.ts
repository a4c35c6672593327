// Changes what a client is given, without writing into the caller's object.
import { copyWithClass } from '../../src/kit.js';

/** A copy of `source` that has its class, and `changes` in place of its own values. */
export function copyWith<T extends object>(source: T, changes: Partial<T>): T {
  return Object.assign(copyWithClass(source), changes);
}
