import { AsyncLocalStorage } from 'node:async_hooks';
import type { Baggage } from '../values/baggage.js';
import type { TraceContext } from '../values/trace-context.js';
import type { Delivery } from './delivery.js';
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
  /** From a received message to its record. A record that has options is also under the headers. */
  origins?: WeakMap<object, Delivery>;
  /** The options of each call of `configure` that is in force, the earliest first. */
  configured?: Set<Options>;
  /** Those options, merged. */
  defaults?: Options | undefined;
  /** What the message that is being handled came with. */
  consumedStorage?: ConsumedStorage;
  /** The send that has called its client, for as long as that call has not returned. */
  handover?: Handover | undefined;
  /** The layer of options of each wrapped client. */
  layers?: WeakMap<object, OptionLayer>;
  /** The same for each way in which a client is wrapped, such as `kafka consumer`. */
  roles?: WeakMap<object, Map<string, OptionLayer>>;
  /** The systems of which the application has read or entered a message. */
  enteredSystems?: Set<string>;
  /** How often a layer has been changed. */
  layerChanges?: number;
  /** From a received message to the context made for it. Earlier releases look for that here. */
  madeContexts?: WeakMap<object, { context: TraceContext; parentTraceId: string | undefined }>;
}

/** See option-layers.ts. */
export interface OptionLayer {
  /** `undefined` for a client that only its root or its parent has wrapped. */
  options: Options<never> | undefined;
  readonly below: OptionLayer[];
  readonly isRoot?: boolean;
  isOff?: boolean;
}

/** Earlier releases use these two methods, and make a plain `AsyncLocalStorage` if they find none. */
export interface ConsumedStorage {
  getStore(): Consumed | undefined;
  run<T>(consumed: Consumed | undefined, fn: () => T): T;
  /** Holds what `run` is given. `getStore` also asks the active baggage. */
  readonly inner?: AsyncLocalStorage<Consumed | undefined>;
}

export interface Consumed {
  /** The text of the baggage header, or of each one in a batch. */
  readonly baggage: readonly string[];
  /** Whether that is all there is to note, because the handler has accepted the whole of it. */
  readonly isAccepted?: boolean;
  /** What the handler did not continue, if it restarted. */
  readonly refused?: Refused | undefined;
  /** The handler's baggage list, if it has one. */
  readonly allowedKeys?: readonly string[] | undefined;
  /** Holds the message, if the handler has restarted or has a baggage list. */
  readonly distrusted?: WeakSet<object> | undefined;
  /** How many handlers around this one have their refusals in here, and those of the outermost. */
  readonly nesting?: { readonly depth: number; readonly outermost: Consumed };
}

export interface Refused {
  /** These are made by carrier/fingerprints.ts. */
  readonly fingerprints: ReadonlySet<string>;
  readonly baggage: readonly string[];
  /** The handler's `aliases` option. */
  readonly aliases: readonly string[];
}

export interface Handover {
  /** Stands for the wrapped client. */
  readonly sender: object;
  readonly system: string;
  /** The context that was active where the send was made. */
  readonly active: TraceContext | undefined;
  readonly messages: readonly Traced<unknown>[];
}

/** A message as the caller gave it, and as the client gets it. */
export interface Traced<Message> {
  readonly given: Message;
  readonly sent: Message;
  /** Whether its context is still the one that it was given with. */
  readonly isKept: boolean;
}

export interface WrappedHandler {
  handler: unknown;
  options: Options<never>;
  /** Which adapter wrapped it and how, such as `kafka batch`. The first release does not say. */
  kind?: string;
  /** Where `options` came from. Earlier releases do not say. */
  layer?: OptionLayer;
  /** Its adapter and its settings, for `besideHandler`. Earlier releases do not say. */
  recipient?: object;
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
