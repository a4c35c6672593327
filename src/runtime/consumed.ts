// What the message that is being handled came with. A send from its handler needs this to tell
// headers that were copied from that message from an outbox's, and from the caller's own.
import { AsyncLocalStorage } from 'node:async_hooks';
import { type Consumed, type Refused, shared } from './shared.js';

export type { Consumed, Refused } from './shared.js';

export function currentConsumed(): Consumed | undefined {
  return shared.consumedStorage?.getStore();
}

export function currentRefused(): Refused | undefined {
  return currentConsumed()?.refused;
}

/** Gives a function that calls `fn` with `consumed` current, and never an earlier handler's. */
export function withConsumed<T>(consumed: Consumed | undefined, fn: () => T): () => T {
  if (consumed === currentConsumed()) return fn;
  // Once it is used, a storage taxes every promise in the process, so this one is made on demand.
  shared.consumedStorage ??= new AsyncLocalStorage();
  const storage = shared.consumedStorage;
  return () => storage.run(consumed, fn);
}
