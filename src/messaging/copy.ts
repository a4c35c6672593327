// Copies of a caller's objects, for adapters to write into.
import { isPlainObject } from '../values/objects.js';

type Table = Record<string, unknown>;

const CHANGEABLE = { writable: true, configurable: true };
/** The inherited members that must not answer for the source. */
const ABOUT_THE_COPY: readonly unknown[] = [
  'constructor',
  'hasOwnProperty',
  'propertyIsEnumerable',
];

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

/**
 * A copy that behaves as the source does, for a client to get in its place. It has the same class
 * and the same own properties. What is written to it does not reach the source.
 */
export function copyWithClass<T extends object>(source: T): T {
  if (isPlainObject(source)) return copyOwn(source) as T;

  const own = Object.create(Reflect.getPrototypeOf(source)) as object;
  for (const key of Reflect.ownKeys(source)) copyProperty(source, own, key);

  // Getters and methods run on the source, because only that has the class's private fields.
  const copy: object = new Proxy(own, {
    get(_own, key): unknown {
      if (Object.hasOwn(own, key) || ABOUT_THE_COPY.includes(key)) return Reflect.get(own, key);
      const value: unknown = Reflect.get(source, key);
      if (typeof value !== 'function') return value;
      return new Proxy(value, {
        apply: (method, self, args): unknown =>
          Reflect.apply(method, self === copy ? source : self, args),
      });
    },
    // A setter of the class is not called. A method that is replaced stays out of the keys.
    set(_own, key, value): boolean {
      const isMethod = typeof value === 'function' && key in own;
      const enumerable = !isMethod || Object.prototype.propertyIsEnumerable.call(own, key);
      return Reflect.defineProperty(own, key, { ...CHANGEABLE, value, enumerable });
    },
    // A getter of the class must not bring back what was deleted.
    deleteProperty(_own, key): boolean {
      Reflect.deleteProperty(own, key);
      return !(key in own) || Reflect.defineProperty(own, key, { ...CHANGEABLE, value: undefined });
    },
  });
  return copy as T;
}

function copyProperty(source: object, copy: object, key: string | symbol): void {
  const property = Object.getOwnPropertyDescriptor(source, key) ?? {};
  const forCopy = property.get
    ? { get: (): unknown => Reflect.get(source, key), configurable: true }
    : { ...CHANGEABLE, value: property.value as unknown };
  Object.defineProperty(copy, key, { ...forCopy, enumerable: property.enumerable === true });
}
