/**
 * Whether a handler's result can be waited for without changing what it does.
 *
 * Any other thenable, even a subclass of Promise, may start its work when `then` is called, as a
 * knex query does, and has methods that a derived promise would lack. The name also lets in
 * Bluebird's promises and those of another realm.
 */
export function isPlainPromise(value: unknown): value is Promise<unknown> {
  if (typeof value !== 'object' || value === null) return false;
  const { constructor } = value as { constructor?: { name?: string } };
  if (constructor === Promise) return true;
  return constructor?.name === 'Promise' && 'then' in value && typeof value.then === 'function';
}
