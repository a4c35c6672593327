// Finds out how a send or a handler ended.
import { isPlainPromise } from '../../src/kit.js';

/** The name that an error gives itself, or else that of its class. */
function errorTypeOf(error: unknown): string {
  try {
    const { name, constructor } = error as Error;
    if (typeof name !== 'string') return '_OTHER';
    // `class CardDeclined extends Error {}` inherits the name of its base class.
    const isOwn =
      Object.hasOwn(error as object, 'name') ||
      Object.hasOwn(constructor.prototype as object, 'name');
    return (isOwn && name !== 'Error') || constructor === Object ? name : constructor.name || name;
  } catch {
    // Anything can be thrown, even `undefined`.
    return '_OTHER';
  }
}

/** Something that was thrown, which can be any value. */
export interface Thrown {
  readonly error: unknown;
  readonly type: string;
}

export function thrownOf(error: unknown): Thrown {
  return { error, type: errorTypeOf(error) };
}

/** For a callback's first argument, which is an error or else falsy. */
export function thrownIfAny(error: unknown): Thrown | undefined {
  return error ? thrownOf(error) : undefined;
}

export interface Observer {
  /** `thrown` is `undefined` if the call succeeded. */
  settled(thrown: Thrown | undefined): void;
}

/** Tells the observer when `fn` has returned or thrown, or when the promise that it returned has. */
export function observe<T>(fn: () => T, observer: Observer): T {
  let result: T;
  try {
    result = fn();
  } catch (error) {
    observer.settled(thrownOf(error));
    throw error;
  }

  if (!isPlainPromise(result)) {
    observer.settled(undefined);
    return result;
  }

  // The derived promise is returned, so that a rejection which nobody handles is still unhandled.
  return result.then(
    (value) => {
      observer.settled(undefined);
      return value;
    },
    (error: unknown) => {
      observer.settled(thrownOf(error));
      throw error;
    },
  ) as T;
}
