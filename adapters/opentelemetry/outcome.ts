// Finds out how a send or a handler ended.

/** Only the error's name is recorded. Its message can quote a body: kafkajs's and JSON.parse's do. */
export function errorTypeOf(error: unknown): string {
  try {
    const { name } = error as Partial<Error>;
    return typeof name === 'string' ? name : '_OTHER';
  } catch {
    // Anything can be thrown, even `undefined`.
    return '_OTHER';
  }
}

export interface Observer {
  /** `errorType` is `undefined` if the call succeeded. */
  settled(errorType: string | undefined): void;
}

/** Tells the observer when `fn` has returned or thrown, or when the promise that it returned has. */
export function observe<T>(fn: () => T, observer: Observer): T {
  let result: T;
  try {
    result = fn();
  } catch (error) {
    observer.settled(errorTypeOf(error));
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
      observer.settled(errorTypeOf(error));
      throw error;
    },
  ) as T;
}

/**
 * Any other thenable, even a subclass of Promise, may start its work when `then` is called, as a
 * knex query does, and has methods that a derived promise would lack. The name also lets in
 * Bluebird's promises and those of another realm.
 */
function isPlainPromise(value: unknown): value is Promise<unknown> {
  if (typeof value !== 'object' || value === null) return false;
  const { constructor } = value as { constructor?: { name?: string } };
  if (constructor === Promise) return true;
  return constructor?.name === 'Promise' && 'then' in value && typeof value.then === 'function';
}
