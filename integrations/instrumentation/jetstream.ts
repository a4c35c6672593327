// Hands the callback of a JetStream consumer to `wrapHandler`. No package exports the class of a
// consumer, so each object on the way to one is hooked when the application gets it. That also leaves
// out the consumer inside an ordered one of `nats` 2, whose callback is the client's own.
import * as nats from '../../adapters/nats/index.js';
import type { Options } from '../../src/index.js';
import { copyWithClass, isPlainPromise, wrapMethods } from '../../src/kit.js';
import type { Hooks, Method } from './hooks.js';

type Kind = 'connection' | 'manager' | 'client' | 'streams' | 'stream' | 'consumers' | 'consumer';
type Members = Record<string, unknown>;
type Wrap = (original: Method) => Method;

interface Shape {
  /** The properties that lead to a consumer, with what each holds. */
  readonly holds?: Readonly<Record<string, Kind>>;
  /** The methods that lead to a consumer, with what each gives or promises. */
  readonly gives?: Readonly<Record<string, Kind>>;
  /** The methods that take a callback: the position of their options, and its name in those. */
  readonly takes?: Readonly<Record<string, CallbackPlace>>;
}

interface CallbackPlace {
  readonly position: number;
  readonly name: string;
}

/** The members of every release. Each release has only some of them. */
const SHAPES: Readonly<Record<Kind, Shape>> = {
  connection: { gives: { jetstream: 'client', jetstreamManager: 'manager' } },
  manager: { holds: { streams: 'streams' }, gives: { jetstream: 'client' } },
  client: {
    holds: { streams: 'streams', consumers: 'consumers' },
    takes: {
      subscribe: { position: 1, name: 'callbackFn' },
      pullSubscribe: { position: 1, name: 'callbackFn' },
    },
  },
  streams: { gives: { get: 'stream' } },
  stream: {
    gives: {
      best: 'stream',
      getConsumer: 'consumer',
      getConsumerFromInfo: 'consumer',
      getPushConsumer: 'consumer',
    },
  },
  consumers: {
    gives: {
      get: 'consumer',
      ordered: 'consumer',
      getConsumerFromInfo: 'consumer',
      getPullConsumerFor: 'consumer',
      getPushConsumer: 'consumer',
      getOrderedPushConsumer: 'consumer',
      getBoundPushConsumer: 'consumer',
    },
  },
  consumer: { takes: { consume: { position: 0, name: 'callback' } } },
};

/** The key-value and object stores consume these through the same methods, with callbacks of their own. */
const STORE_SUBJECT = /^\$(?:KV|O)\./;

export class JetStreamHooks {
  readonly #hooks: Hooks;
  readonly #options: Options;
  /** One object can come by two ways, as when `get` passes on what `ordered` gives. */
  readonly #hooked = new WeakSet<object>();

  constructor(hooks: Hooks, options: Options) {
    this.#hooks = hooks;
    this.#options = options;
  }

  hook(kind: Kind, given: unknown): void {
    // A user's mock may give anything.
    if (!isObject(given) || !Object.isExtensible(given) || this.#hooked.has(given)) return;
    this.#hooked.add(given);

    const { holds = {}, gives = {}, takes = {} } = SHAPES[kind];
    for (const [name, held] of Object.entries(holds)) this.hook(held, given[name]);
    for (const [name, made] of Object.entries(gives)) wrapIfPresent(given, name, this.giving(made));
    for (const [name, at] of Object.entries(takes)) wrapIfPresent(given, name, this.#taking(at));
  }

  /** Wraps a function that gives an object of this kind, or a promise of one. */
  giving(kind: Kind): Wrap {
    const hook = this.#hooks.guard((given: unknown) => this.hook(kind, given));
    return (original) =>
      function (...args) {
        const result = original.apply(this, args);
        return isPlainPromise(result) ? result.then(hook) : hook(result);
      };
  }

  #taking({ position, name }: CallbackPlace): Wrap {
    const trace = this.#hooks.guard((given: unknown) => this.#withTracedCallback(given, name));
    return (original) =>
      function (...args) {
        if (position < args.length) args[position] = trace(args[position]);
        return original.apply(this, args);
      };
  }

  /** Gives a copy of the options, or the options themselves if they have no callback. */
  #withTracedCallback(given: unknown, name: string): unknown {
    if (!isObject(given)) return given;
    const { [name]: callback, getOpts } = given;
    if (typeof callback !== 'function') return given;

    const copy = copyWithClass(given);
    // The client asks a builder from `consumerOpts()` for the options, and reads the callback there.
    if (name === 'callbackFn' && typeof getOpts === 'function') {
      copy.getOpts = (): unknown => this.#withTracedCallback(getOpts.call(given), name);
    } else {
      copy[name] = this.#traced(callback as Method);
    }
    return copy;
  }

  #traced(callback: Method): Method {
    const traced: Method = nats.wrapHandler(callback, this.#options);
    return function (...args) {
      // The message is the last argument, both of `(message)` and of `(error, message)`.
      const message = args.at(-1) as nats.NatsMessage | null | undefined;
      const isOfStore = STORE_SUBJECT.test(message?.subject ?? '');
      return (isOfStore ? callback : traced).apply(this, args);
    };
  }
}

function isObject(value: unknown): value is Members {
  return typeof value === 'object' && value !== null;
}

function wrapIfPresent(object: Members, name: string, wrap: Wrap): void {
  if (typeof object[name] !== 'function') return;
  wrapMethods(object as Record<string, Method>, { [name]: wrap });
}
