import { AsyncLocalStorage } from 'node:async_hooks';
import type { Options } from './options.js';
import type { TraceContext } from '../values/trace-context.js';
import type { Tracer } from './tracer.js';

/**
 * All the state that the library has. A process can hold several copies of the library (one
 * imported, one required, one in a bundle), and they must act as one, so it hangs on a global
 * symbol. Other releases read this object too: add to it, and change nothing.
 */
interface Shared {
  readonly storage: AsyncLocalStorage<TraceContext | undefined>;
  readonly clients: WeakSet<object>;
  /** From a wrapper to what it was made of. */
  readonly handlers: WeakMap<object, { handler: unknown; options: Options<never> }>;
  /** The causes for which a process warning has been given. */
  readonly warned: Set<string>;
  tracer: Tracer | undefined;
}

export const shared: Shared = ((globalThis as Record<symbol, Shared | undefined>)[
  Symbol.for('trace-carrier')
] ??= {
  storage: new AsyncLocalStorage(),
  clients: new WeakSet(),
  handlers: new WeakMap(),
  warned: new Set(),
  tracer: undefined,
});
