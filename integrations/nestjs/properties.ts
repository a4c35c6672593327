// Finds the objects that a provider holds. A provider can be any value, such as a file's bytes or a
// table with a million rows, so the work that is done for one has a limit.
import { types } from 'node:util';

/** No service has this many fields. What has more is data, and its further properties are not read. */
const MOST_PROPERTIES = 256;

/** The first names of each large object. Listing names takes time for each, and cannot stop early. */
const firstNames = new WeakMap<object, readonly string[]>();

/** No getter is called, because a provider's getter may connect, or throw outside a request. */
export function objectsInPropertiesOf(instance: object): object[] {
  try {
    const properties = namesIn(instance).map((name) =>
      Object.getOwnPropertyDescriptor(instance, name),
    );
    return properties.map((property): unknown => property?.value).filter(isObject);
  } catch {
    // A proxy can throw even here.
    return [];
  }
}

function namesIn(instance: object): readonly string[] {
  // These have a name for each byte, character or item.
  if (ArrayBuffer.isView(instance) || types.isStringObject(instance)) return [];
  if (Array.isArray(instance) && instance.length > MOST_PROPERTIES) return [];

  const known = firstNames.get(instance);
  if (known) return known;
  const names = Object.getOwnPropertyNames(instance);
  if (names.length <= MOST_PROPERTIES) return names;
  const first = names.slice(0, MOST_PROPERTIES);
  firstNames.set(instance, first);
  return first;
}

export function isObject(value: unknown): value is object {
  return typeof value === 'object' && value !== null;
}
