// Reaches into the objects of Nest and of its packages. They are known by the names of their
// classes, so that none of those packages has to be installed. No prototype is touched.
import { isPlainPromise, warnOnce, wrapMethods } from '../../src/kit.js';

export type Method = (this: unknown, ...args: unknown[]) => unknown;

/** The name of the object's class, and those of its base classes. */
export function classNamesOf(object: object): string[] {
  const names: string[] = [];
  try {
    let prototype = Object.getPrototypeOf(object) as object | null;
    while (prototype !== null) {
      const owner: unknown = Object.getOwnPropertyDescriptor(prototype, 'constructor')?.value;
      if (typeof owner === 'function') names.push(owner.name);
      prototype = Object.getPrototypeOf(prototype) as object | null;
    }
  } catch {
    // A proxy that throws is none of the objects that are traced.
  }
  return names;
}

/** Whether the object has all of these methods. If not, it warns, and the object is to stay untraced. */
export function hasMethods(object: object, names: readonly string[]): boolean {
  const missing = names.find((name) => typeof Reflect.get(object, name) !== 'function');
  if (missing !== undefined) warnOfMissing(classNamesOf(object)[0], missing);
  return missing === undefined;
}

export function warnOfMissing(owner: string | undefined, member: string): void {
  warnOnce(
    `nestjs ${owner} lacks ${member}`,
    `TraceCarrierModule found no ${member} on ${owner}, which therefore works untraced.`,
  );
}

export function wrapMethod(object: object, name: string, wrap: (original: Method) => Method): void {
  wrapMethods(object as Record<string, Method>, { [name]: wrap });
}

/** Has `listener` called with each result of a method. Nest 12 gives a promise where Nest 11 does not. */
export function onResult(object: object, name: string, listener: (result: unknown) => void): void {
  function passOn(result: unknown): unknown {
    listener(result);
    return result;
  }
  wrapMethod(
    object,
    name,
    (original) =>
      function (...args) {
        const result = original.apply(this, args);
        return isPlainPromise(result) ? result.then(passOn) : passOn(result);
      },
  );
}

/** Calls a wrapper on what Nest has made. A test may have put anything in its place. */
export function tryToWrap(wrap: () => unknown): void {
  try {
    wrap();
  } catch (error) {
    const cause = (error as Error).message;
    warnOnce(`nestjs ${cause}`, `TraceCarrierModule leaves a client untraced: ${cause}`);
  }
}
