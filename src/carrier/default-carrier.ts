// The carriers that need no getter or setter of their own: plain objects, `Map` and `Headers`.
import type { CarrierAccess, Getter, Setter } from './carrier.js';

type Table = Record<string, unknown>;
/** A `Map` or `Headers`. Its keys may be bytes. */
type Collection = Map<unknown, unknown>;

export function isCollection(carrier: object): carrier is Collection {
  return typeof (carrier as Collection).get === 'function';
}

/** Whether a key is this name in any letter case. */
export function isSpellingOf(key: string, name: string): boolean {
  if (key.length !== name.length) return false;
  return key === name || key.toLowerCase() === name.toLowerCase();
}

/** Reads plain objects, `Map` and `Headers`. It reads no inherited property. */
export const defaultGetter: Getter<object> = {
  get(carrier, name) {
    if (isCollection(carrier)) return findInCollection(carrier, name);
    let otherSpelling: unknown;
    for (const key in carrier) {
      if (!isSpellingOf(key, name)) continue;
      if (!Object.prototype.hasOwnProperty.call(carrier, key)) continue;
      const value = (carrier as Table)[key];
      if (key === name && value !== undefined) return value;
      otherSpelling ??= value;
    }
    return otherSpelling;
  },
};

/** Keys that are bytes can repeat even in a Map. */
function findInCollection(collection: Collection, name: string): unknown {
  const exact: unknown[] = [];
  const otherSpellings: unknown[] = [];
  for (const [key, value] of collection) {
    const text = String(key);
    if (text === name) exact.push(value);
    else if (isSpellingOf(text, name)) otherSpellings.push(value);
  }
  const values = exact.length > 0 ? exact : otherSpellings;
  return values.length > 1 ? values : values[0];
}

/** Writes plain objects, `Map` and `Headers`. */
export const defaultSetter: Setter<object> = {
  set(carrier, name, value) {
    defaultSetter.delete(carrier, name);
    if (isCollection(carrier)) carrier.set(name, value);
    else (carrier as Table)[name] = value;
  },
  delete(carrier, name) {
    if (isCollection(carrier)) {
      const spellings = [...carrier.keys()].filter((key) => isSpellingOf(String(key), name));
      for (const key of spellings) carrier.delete(key);
      return;
    }
    for (const key in carrier) {
      if (isSpellingOf(key, name)) delete (carrier as Table)[key];
    }
  },
};

/** The header names of a plain object, a `Map` or `Headers`. */
export function defaultHeaderNames(carrier: object): string[] {
  return isCollection(carrier) ? Array.from(carrier.keys(), String) : Object.keys(carrier);
}

const DEFAULT_ACCESS: CarrierAccess<object> = {
  getter: defaultGetter,
  setter: defaultSetter,
  headerNames: defaultHeaderNames,
  plainHeaders: true,
};

/** Fills in what is not given. The default hints hold only for the default getter and setter. */
export function accessWith<C>(given?: Partial<CarrierAccess<C>>): CarrierAccess<C> {
  const defaults = DEFAULT_ACCESS as CarrierAccess<unknown> as CarrierAccess<C>;
  if (given === undefined) return defaults;
  const { getter, setter, headerNames, plainHeaders } = given;
  return {
    getter: getter ?? defaults.getter,
    setter: setter ?? defaults.setter,
    headerNames: headerNames ?? (getter ? undefined : defaults.headerNames),
    plainHeaders: plainHeaders ?? (!getter && !setter),
  };
}
