// Some of the application's code runs below a wrapper, as a partitioner does. It is given the caller's
// own message in place of the traced copy, so that trace headers cannot change what it does.

/** From a copy to the caller's message. No copy is noted until some producer has such code. */
let originals: WeakMap<object, object> | undefined;

export function startNotingOriginals(): void {
  originals ??= new WeakMap();
}

/** Only for the copies of a send. What `inject` returns is the caller's own, who may change it. */
export function noteCopies(traced: readonly object[] | undefined, given: readonly object[]): void {
  if (originals === undefined) return;
  for (const [index, message] of given.entries()) {
    const copy = traced?.[index];
    if (copy && copy !== message) originals.set(copy, originalOf(message));
  }
}

export function originalOf<M extends object>(message: M): M {
  return (originals?.get(message) as M | undefined) ?? message;
}
