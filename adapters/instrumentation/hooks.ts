// The three ways in which a package is hooked. Each sees an object that the application has made,
// and hands it to a wrapper.
import { run } from '../../src/index.js';
import { warnOnce } from '../../src/kit.js';

export type Exports = Record<string, unknown>;
export type Method = (this: unknown, ...args: unknown[]) => unknown;
type Class = new (...args: unknown[]) => object;

/** Calls `fn`. A failure leaves the package's objects untraced, and never stops the application. */
export function guarded<T>(packageName: string, fn: () => T): T | undefined {
  try {
    return fn();
  } catch (error) {
    const cause = error instanceof Error ? error.message : 'an unknown error';
    warnOnce(
      `cannot instrument ${packageName}`,
      `The package ${packageName} is not as trace-carrier expects it, and is left untraced: ${cause}.`,
    );
    return undefined;
  }
}

/** Hooks the exports of one package. An export that is missing throws. */
export class Hooks {
  /** What is to be exported in place of the package's own. */
  readonly replacements: Exports = {};

  readonly #packageName: string;
  readonly #exports: Exports;

  constructor(packageName: string, exports: Exports) {
    this.#packageName = packageName;
    this.#exports = exports;
  }

  /** Gives a function that calls `wrap`, and returns its first argument if that fails. */
  guard<T>(wrap: (given: T) => unknown): (given: T) => T {
    return (given) => (guarded(this.#packageName, () => wrap(given)) ?? given) as T;
  }

  /** Gives a function that passes a promise's value to `wrap`, and returns anything else as it is. */
  whenResolved(wrap: (value: unknown) => unknown): (result: unknown) => unknown {
    return this.guard((result) => {
      const promise = result as Partial<PromiseLike<unknown>> | undefined;
      if (typeof promise?.then !== 'function') throw new TypeError('it returned no promise');
      return promise.then(wrap);
    });
  }

  /** Replaces an exported function. */
  function(name: string, replace: (original: Method) => Method): void {
    const original = this.#exported(name);
    const replacement = replace(original);
    // The proxy keeps the function's name, its number of parameters and its properties.
    this.replacements[name] = new Proxy(original, {
      apply: (_original, self, args): unknown => Reflect.apply(replacement, self, args),
    });
  }

  /** Replaces an exported class with one that is the same to subclasses and to `instanceof`. */
  class(name: string, hook: ClassHook): void {
    const withArguments = this.guard(hook.arguments ?? ((args: unknown[]) => args));
    const wrap = this.guard(hook.instance ?? (() => undefined));
    const { factory } = hook;

    const original = this.#exported(name) as unknown as Class;
    const replacement: Class = new Proxy(original, {
      construct(_original, args, newTarget): object {
        const target = newTarget === replacement ? original : newTarget;
        const construct = (): object =>
          Reflect.construct(original, withArguments(args), target) as object;
        return wrap(hook.startsLoop ? run(undefined, construct) : construct());
      },
      get(_original, key, receiver): unknown {
        const value: unknown = Reflect.get(original, key, receiver);
        if (key !== factory || typeof value !== 'function') return value;
        return (...args: unknown[]) =>
          wrap(Reflect.apply(value, receiver, withArguments(args)) as object);
      },
    });
    this.replacements[name] = replacement;
    // So `instance.constructor` is the class that the application sees.
    Reflect.set(original.prototype as object, 'constructor', replacement);
  }

  /** Wraps each instance of an exported class when this method of it is first called. */
  firstCall(className: string, name: string, wrapInstance: (instance: object) => unknown): void {
    const prototype = this.#exported(className).prototype as Record<string, Method | undefined>;
    if (typeof prototype[name] !== 'function') throw new TypeError(`${className} has no ${name}`);
    const own = Object.hasOwn(prototype, name) ? prototype[name] : undefined;
    const base = Object.getPrototypeOf(prototype) as Record<string, Method>;
    const wrap = this.guard(wrapInstance);
    const seen = new WeakSet<object>();

    function hook(this: Record<string, Method>, ...args: unknown[]): unknown {
      if (!seen.has(this)) {
        seen.add(this);
        const before = this[name];
        wrap(this);
        // The wrapper may have replaced this very method, and must see this call too.
        if (this[name] !== before) return this[name]?.(...args);
      }
      // An inherited method is looked up now, because another tracer may have patched it since.
      return (own ?? base[name])?.apply(this, args);
    }
    Object.defineProperty(prototype, name, { value: hook, writable: true, configurable: true });
  }

  #exported(name: string): Method {
    const value = this.#exports[name];
    if (typeof value !== 'function') throw new TypeError(`it exports no ${name}`);
    return value as Method;
  }
}

export interface ClassHook {
  /** Gives the arguments for the constructor. */
  arguments?: (args: unknown[]) => unknown[];
  instance?: (instance: object) => unknown;
  /** The name of a static method that takes the constructor's arguments and makes an instance. */
  factory?: string;
  /** The constructor starts a loop, which must not stay in the context of the request that made it. */
  startsLoop?: boolean;
}
