// What the three values need in order to show in `console.log` and `util.inspect`.

/** The key of `util.inspect.custom`, which needs no import of node:util. */
export const INSPECT = Symbol.for('nodejs.util.inspect.custom');

/** `util.inspect`, as Node hands it to a custom method. */
export type Inspect = (value: unknown, options: object) => string;
