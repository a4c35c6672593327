// Options that are not an object's own properties: the methods and getters of a class, or the
// properties of a prototype.

type Method = (...args: unknown[]) => unknown;

/** The same method of the same object is bound once, so that it compares as the same option. */
const boundMethods = new WeakMap<object, Map<Method, Method>>();

/** Options are read for each call, and this rules out a literal faster than its prototype would. */
export function mayInherit(options: object): boolean {
  if (options.constructor !== Object) return true;
  for (const name in options) {
    if (!Object.prototype.hasOwnProperty.call(options, name)) return true;
  }
  return false;
}

/** The values of those of `names` that `options` inherits. A method keeps its `this`. */
export function inheritedOptions(
  options: object,
  names: ReadonlyMap<string, unknown>,
): Map<string, unknown> {
  const inherited = new Map<string, unknown>();
  for (const prototype of prototypesOf(options)) {
    for (const name of Object.getOwnPropertyNames(prototype)) {
      if (!names.has(name) || inherited.has(name)) continue;
      const value: unknown = Reflect.get(prototype, name, options);
      if (typeof value === 'function') inherited.set(name, bound(value as Method, options));
      else if (value !== undefined) inherited.set(name, value);
    }
  }
  return inherited;
}

/** Whatever somebody has put on `Object.prototype`, of any realm, is no option. */
function prototypesOf(object: object): object[] {
  const prototype = Object.getPrototypeOf(object) as object | null;
  if (prototype === null || Object.hasOwn(prototype, 'isPrototypeOf')) return [];
  return [prototype, ...prototypesOf(prototype)];
}

function bound(method: Method, self: object): Method {
  const methods = boundMethods.get(self) ?? new Map<Method, Method>();
  boundMethods.set(self, methods);
  const boundMethod = methods.get(method) ?? method.bind(self);
  methods.set(method, boundMethod);
  return boundMethod;
}
