// Node's `emit` hides the promises of async listeners, which a span has to wait for. So its work is
// done here.
import { isPlainPromise } from '../../src/kit.js';

export type Listener = (...args: unknown[]) => unknown;

export interface Emitter {
  emit: (event: string, ...args: unknown[]) => unknown;
  listeners?: (event: string) => Listener[] | undefined;
  rawListeners?: (event: string) => Listener[];
}

/** Gives a promise if any listener does. */
export function callListeners(client: Emitter, args: unknown[]): Promise<unknown> | undefined {
  const pending: Promise<unknown>[] = [];
  for (const listener of client.rawListeners?.('message') ?? []) {
    const result = listener.apply(client, args);
    if (isPlainPromise(result)) pending.push(result);
  }
  return pending.length > 1 ? allOf(pending) : pending[0];
}

/** Like `Promise.all`, but the rejections after the first stay unhandled, as they would have been. */
function allOf(promises: Promise<unknown>[]): Promise<unknown> {
  let hasFailed = false;
  function throwUnlessFirst(error: unknown): void {
    if (hasFailed) throw error;
    hasFailed = true;
  }
  for (const promise of promises) void promise.catch(throwUnlessFirst);
  return Promise.all(promises);
}
