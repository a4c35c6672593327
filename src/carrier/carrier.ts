/** Reads one kind of header collection. */
export interface Getter<C> {
  /**
   * The raw value, which the core decodes, or `undefined`. An array stands for repeats. `name` is
   * lowercase and should match in any letter case, the exact spelling first.
   */
  get(carrier: C, name: string): unknown;
}

/** Writes one kind of header collection. */
export interface Setter<C> {
  /** Replaces every spelling and repeat of the name. */
  set(carrier: C, name: string, value: string): void;
  /** Removes every spelling and repeat of the name. */
  delete(carrier: C, name: string): void;
  /** What can still be added to the carrier. Unlimited by default. */
  room?(carrier: C): Room;
  /** The bytes that a field takes up; both parts are ASCII. Their two lengths by default. */
  cost?(name: string, value: string): number;
}

/** What is left under a cap. A measure that is left out is unlimited. */
export interface Room {
  /** Negative when the cap is already exceeded. */
  bytes?: number;
  fields?: number;
  /** Names the cap in events. */
  cap?: string;
}

type Table = Record<string, unknown>;
/** A `Map` or `Headers`. */
type Collection = Map<unknown, unknown>;

export function isCollection(carrier: object): carrier is Collection {
  return typeof (carrier as Collection).get === 'function';
}

function spells(key: string, name: string): boolean {
  return key.length === name.length && (key === name || key.toLowerCase() === name);
}

/** The value of a name among entries, whose keys may be bytes and may be repeated. */
export function findEntry(entries: Iterable<[unknown, unknown]>, name: string): unknown {
  const exact: unknown[] = [];
  const others: unknown[] = [];
  for (const [key, value] of entries) {
    if (spells(String(key), name)) (String(key) === name ? exact : others).push(value);
  }
  const values = exact.length ? exact : others;
  return values.length > 1 ? values : values[0];
}

/** Serves plain objects, `Map` and `Headers`. It reads no inherited property. */
export const defaultGetter: Getter<object> = {
  get(carrier, name) {
    if (isCollection(carrier)) return findEntry(carrier, name);
    let found: unknown;
    for (const key in carrier) {
      if (!spells(key, name) || !Object.prototype.hasOwnProperty.call(carrier, key)) continue;
      const value = (carrier as Table)[key];
      if (key === name && value !== undefined) return value;
      found ??= value;
    }
    return found;
  },
};

export const defaultSetter: Setter<object> = {
  set(carrier, name, value) {
    defaultSetter.delete(carrier, name);
    if (isCollection(carrier)) carrier.set(name, value);
    else (carrier as Table)[name] = value;
  },
  delete(carrier, name) {
    if (isCollection(carrier)) {
      for (const key of [...carrier.keys()]) if (spells(String(key), name)) carrier.delete(key);
    } else {
      for (const key in carrier) if (spells(key, name)) delete (carrier as Table)[key];
    }
  },
};
