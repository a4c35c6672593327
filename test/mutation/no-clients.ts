// Takes the place of test/support/clients.ts. The contract in memory needs no broker's client, and
// loading them for every mutant would take longer than the tests do.
import { randomUUID } from 'node:crypto';

export const uniqueName = (prefix = 'test') => `${prefix}-${randomUUID().slice(0, 13)}`;

/** In memory, whatever is going to happen does so within a few turns of the event loop. */
export async function eventually<T>(probe: () => T | Promise<T>) {
  for (const deadline = Date.now() + 5000; Date.now() < deadline;) {
    const found = await probe();
    if (found) return found;
    await new Promise(setImmediate);
  }
  throw new Error(`still not true: ${probe}`);
}
