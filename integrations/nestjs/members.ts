// Reaches into the objects of Nest and of its packages. They are known by the names of their
// classes, so that none of those packages has to be installed. No prototype is touched.
import { types } from 'node:util';
import { isPlainPromise, warnOnce, wrapMethods } from '../../src/kit.js';

export type Method = (this: unknown, ...args: unknown[]) => unknown;

/** The name of the object's class, and those of its base classes. No getter is called. */
export function classNamesOf(object: object): string[] {
  const names: string[] = [];
  try {
    let prototype = Object.getPrototypeOf(object) as object | null;
    // A proxy among the prototypes could make the chain endless.
    while (prototype !== null && !types.isProxy(prototype)) {
      const owner = ownValueOf(prototype, 'constructor');
      const name = typeof owner === 'function' ? ownValueOf(owner, 'name') : undefined;
      if (typeof name === 'string') names.push(name);
      prototype = Object.getPrototypeOf(prototype) as object | null;
    }
  } catch {
    // A proxy that throws is none of the objects that are traced.
  }
  return names;
}

function ownValueOf(object: object, name: string): unknown {
  return Object.getOwnPropertyDescriptor(object, name)?.value;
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
    `There is no ${member} on ${owner}, so its messages are untraced or have incomplete spans.`,
  );
}

/** Replaces a method on this one object, if it has the method. */
export function wrapMethod(object: object, name: string, wrap: (original: Method) => Method): void {
  const methods = object as Record<string, Method>;
  if (typeof methods[name] === 'function') wrapMethods(methods, { [name]: wrap });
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
    warnOnce(`nestjs ${cause}`, `A client of NestJS is left untraced: ${cause}`);
  }
}
