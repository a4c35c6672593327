// The ways in which a package is hooked. Each sees an object that the application has made,
// and hands it to a wrapper.
import { outsideContext, warnOnce, wrapMethods } from '../../src/kit.js';
import { addDispatcher, type Method, type Prototype } from './dispatchers.js';

export type Exports = Record<string, unknown>;
export type { Method };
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

  has(name: string): boolean {
    return typeof this.#exports[name] === 'function';
  }

  /** For the members of an exported object or class. They are replaced where they are. */
  inside(name: string, hook: (hooks: Hooks) => void): void {
    const members = this.#exports[name] as Exports | undefined;
    if (!members) throw new TypeError(`it exports no ${name}`);
    const inner = new Hooks(this.#packageName, members);
    hook(inner);
    Object.assign(members, inner.replacements);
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

  /** Passes what an exported function returns to `wrap`. */
  result(name: string, wrap: (result: unknown) => unknown): void {
    this.function(name, this.#passingResultTo(wrap));
  }

  /** The same for these methods of an exported class. */
  methodResults(
    className: string,
    names: readonly string[],
    wrap: (result: unknown) => unknown,
  ): void {
    const prototype = this.#exported(className).prototype as Prototype;
    for (const name of methodsAmong(names, prototype, className)) {
      wrapMethods(prototype, { [name]: this.#passingResultTo(wrap) });
    }
  }

  /** Puts a function's replacement also in the object that the package has as its default export. */
  repeatInDefault(name: string): void {
    const outer = this.#exports.default as Exports | undefined;
    // When a CommonJS build is imported, its own default export lies one level further down.
    const holder = (outer?.default ?? outer) as Exports | undefined;
    if (holder?.[name] === this.#exported(name)) holder[name] = this.replacements[name];
  }

  /** Replaces an exported class with one that is the same to subclasses and to `instanceof`. */
  class(name: string, hook: ClassHook): void {
    const withArguments = this.guard(hook.arguments ?? ((args: unknown[]) => args));
    const wrap = this.guard(hook.instance ?? (() => undefined));

    const original = this.#exported(name) as unknown as Class;
    const statics = original as unknown as Prototype;
    // The factory names the class itself, and so would go past the replacement.
    if (hook.factory !== undefined && typeof statics[hook.factory] === 'function') {
      const wrapFactory = (factory: Method): Method =>
        function (...args) {
          return wrap(factory.apply(this, withArguments(args)) as object);
        };
      wrapMethods(statics, { [hook.factory]: wrapFactory });
    }

    const replacement: Class = new Proxy(original, {
      construct(_original, args, newTarget): object {
        const target = newTarget === replacement ? original : newTarget;
        const construct = (): object =>
          Reflect.construct(original, withArguments(args), target) as object;
        return wrap(hook.startsLoop ? outsideContext(construct) : construct());
      },
    });
    this.replacements[name] = replacement;
    // So `instance.constructor` is the class that the application sees.
    Reflect.set(original.prototype as object, 'constructor', replacement);
  }

  /** Has the wrappers of these methods run on the class's prototype, below any override or spy. */
  methods(className: string, names: readonly string[]): void {
    const prototype = this.#exported(className).prototype as Prototype;
    for (const name of methodsAmong(names, prototype, className)) addDispatcher(prototype, name);
  }

  /**
   * Wraps each instance of an exported class when one of these methods is first called on it. For the
   * wrapper to see that call too, call `methods` before this.
   */
  firstCall(
    className: string,
    names: readonly string[],
    wrapInstance: (instance: object) => unknown,
  ): void {
    const prototype = this.#exported(className).prototype as Prototype;
    const wrap = this.guard(wrapInstance);
    const seen = new WeakSet<object>();

    const hook = (original: Method): Method =>
      function (...args) {
        if (typeof this === 'object' && this !== null && !seen.has(this)) {
          seen.add(this);
          wrap(this);
        }
        return Reflect.apply(original, this, args);
      };
    for (const name of methodsAmong(names, prototype, className)) {
      wrapMethods(prototype, { [name]: hook });
    }
  }

  #passingResultTo(wrap: (result: unknown) => unknown): (original: Method) => Method {
    const wrapResult = this.guard(wrap);
    return (original) =>
      function (...args) {
        return wrapResult(original.apply(this, args));
      };
  }

  #exported(name: string): Method {
    const value = this.#exports[name];
    if (typeof value !== 'function') throw new TypeError(`it exports no ${name}`);
    return value as Method;
  }
}

/** An older release of a package may lack some of the methods. One that has none throws. */
function methodsAmong(names: readonly string[], prototype: Prototype, className: string): string[] {
  const present = names.filter((name) => typeof prototype[name] === 'function');
  if (present.length === 0) throw new TypeError(`${className} has no ${names.join(' or ')}`);
  return present;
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
