// Copies of a caller's objects, for adapters to write into.

type Table = Record<string, unknown>;

/**
 * A plain copy of the own properties, for adding headers to. Use it in place of `{ ...source }`:
 * V8 takes ten times as long to add a property to the result of a spread.
 */
export function copyOwn(source: object | null | undefined): Record<string, unknown> {
  // Assigning a header named `__proto__` would set the copy's prototype. A spread copies it.
  if (source && Object.prototype.hasOwnProperty.call(source, '__proto__')) return { ...source };
  return Object.assign({}, source) as Table;
}

/** A plain copy of every enumerable property, inherited ones too. Nothing gives an empty object. */
export function copyTable(source: object | null | undefined): Record<string, unknown> {
  if (source && typeof source !== 'object') throw new TypeError('not an object');
  let copy: Table = {};
  for (const key in source) {
    const value = (source as Table)[key];
    // Assigning to this key would set the copy's prototype.
    if (key === '__proto__') copy = { ...copy, [key]: value };
    else copy[key] = value;
  }
  return copy;
}

/** A plain copy of all that a client could read by name, the getters of a class included. */
export function copyOf<T extends object>(source: T): T {
  const copy = copyTable(source);
  let prototype = Object.getPrototypeOf(source) as object | null;
  while (prototype !== null && prototype !== Object.prototype) {
    const next = Object.getPrototypeOf(prototype) as object | null;
    // The last in the chain is the Object.prototype of some realm, whose getter is `__proto__`.
    if (next !== null) copyGetters(prototype, source, copy);
    prototype = next;
  }
  return copy as T;
}

function copyGetters(prototype: object, source: object, copy: Table): void {
  for (const [key, property] of Object.entries(Object.getOwnPropertyDescriptors(prototype))) {
    if (property.get) copy[key] = (source as Table)[key];
  }
}
