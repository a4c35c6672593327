// The body of a loop is no callback, so no context can be put around it. A context is captured where
// it is active, and then entered for the rest of the running code.
import type { AsyncLocalStorage } from 'node:async_hooks';

/** Enters a captured context, and gives the function that leaves it. `undefined` if it cannot. */
export type Enter = () => Leave | undefined;
export type Leave = () => void;

/** Captures what each of these storages holds now. One that has not been made holds nothing. */
export function captureStorages(
  ...storages: (AsyncLocalStorage<unknown> | undefined)[]
): () => Leave {
  const captured = storages.flatMap((storage) =>
    storage ? { storage, store: storage.getStore() } : [],
  );
  return () => {
    const leaves = captured.map(({ storage, store }) => enterStore(storage, store));
    return () => leaves.forEach((leave) => leave());
  };
}

function enterStore(storage: AsyncLocalStorage<unknown>, store: unknown): Leave {
  const outer = storage.getStore();
  if (outer !== store) storage.enterWith(store);
  return () => {
    // A generator around the loop is resumed by its caller, whose context must stay as it is.
    if (outer !== store && storage.getStore() === store) storage.enterWith(outer);
  };
}
