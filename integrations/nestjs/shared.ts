// The module and the instrumentation each have a copy of this folder's code, and both can meet the
// same object. What they must agree on is kept on a global symbol. Members are only ever added.
import { AsyncLocalStorage } from 'node:async_hooks';

interface Shared {
  readonly currentMessage: AsyncLocalStorage<object | undefined>;
  readonly claimed: WeakSet<object>;
}

const KEY = Symbol.for('trace-carrier.nestjs');

export function shared(): Shared {
  const holder = globalThis as { [KEY]?: Shared };
  holder[KEY] ??= { currentMessage: new AsyncLocalStorage(), claimed: new WeakSet() };
  return holder[KEY];
}

/** Gives `true` only to the first that asks for this object, which is then the one to change it. */
export function claim(object: object): boolean {
  const { claimed } = shared();
  if (claimed.has(object)) return false;
  claimed.add(object);
  return true;
}
