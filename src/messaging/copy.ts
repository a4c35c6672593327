type Table = Record<string, unknown>;

/** A plain copy of every enumerable property, inherited ones too. */
export function flatten(source: object | null | undefined): Table {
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
  const copy = flatten(source);
  const above = (object: object): object | null => Object.getPrototypeOf(object) as object | null;
  for (let level = above(source); level && above(level); level = above(level)) {
    for (const [key, property] of Object.entries(Object.getOwnPropertyDescriptors(level))) {
      if (property.get) copy[key] = (source as Table)[key];
    }
  }
  return copy as T;
}
