import { AsyncLocalStorage } from 'node:async_hooks';
import type { Baggage } from '../values/baggage.js';
import type { TraceContext } from '../values/trace-context.js';
import type { Options } from './options.js';
import type { Tracer } from './tracer.js';

/**
 * All the state that the library has. A process can hold several copies of the library (one
 * imported, one required, one in a bundle), and they must act as one, so it hangs on a global
 * symbol. Another release may have made this object, or may read it. So a member is never changed,
 * and a new one is optional and is made when it is first needed.
 */
interface Shared {
  /** The active context, while no tracer is installed. */
  readonly storage: AsyncLocalStorage<TraceContext | undefined>;
  /** The clients that are wrapped. */
  readonly clients: WeakSet<object>;
  /** From a wrapped handler to what it was made of. */
  readonly handlers: WeakMap<object, WrappedHandler>;
  /** The causes for which a process warning has been given. */
  readonly warned: Set<string>;
  tracer: Tracer | undefined;

  /** The baggage that is active without a context, while no tracer is installed. */
  baggageStorage?: AsyncLocalStorage<Baggage | undefined>;
  /** The options that each client was wrapped with. */
  clientOptions?: WeakMap<object, Options<never>>;
  /** From a received message, and from its headers, to what its client knew of it. */
  origins?: WeakMap<object, Origin>;
  /** The options of each call of `configure` that is in force, the earliest first. */
  configured?: Set<Options>;
  /** Those options, merged. */
  defaults?: Options | undefined;
}

export interface WrappedHandler {
  handler: unknown;
  options: Options<never>;
  /** Which adapter wrapped it and how, such as `kafka batch`. The first release does not say. */
  kind?: string;
}

export interface Origin {
  /** The options of the client, if it has any. */
  options: Options<never> | undefined;
  route: object | undefined;
}

const KEY = Symbol.for('trace-carrier');
const globals = globalThis as { [KEY]?: Shared };

globals[KEY] ??= {
  storage: new AsyncLocalStorage(),
  clients: new WeakSet(),
  handlers: new WeakMap(),
  warned: new Set(),
  tracer: undefined,
};

export const shared: Shared = globals[KEY];
