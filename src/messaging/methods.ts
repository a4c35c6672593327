// Replaces methods on the one client object that it is given. Its prototype is not touched.

/** Any method. An adapter states the real signatures in the type of its client. */
type Method = (...args: never[]) => unknown;

/** For each method of `Client`, a function that is given the original and makes its wrapper. */
export type Wrappers<Client> = {
  [Name in keyof Client]?: (original: NonNullable<Client[Name]>) => NonNullable<Client[Name]>;
};

type Wrap = (original: Method) => Method;
type Members = Record<string | symbol, unknown>;

/**
 * The instrumentation keeps its dispatchers under this key, on the prototype of a client's class. A
 * wrapper that is given to one runs below the overrides of subclasses, and below spies.
 */
const DISPATCHERS = Symbol.for('trace-carrier.dispatchers');
type Dispatchers = Partial<Record<string, (client: object, wrap: Wrap) => void>>;

/**
 * Wraps those of the methods that the client has. A mock often has only some of them. A client with
 * none is a mistake, and the error names them.
 */
export function wrapMethods<Client extends object>(
  client: Client,
  wrappers: Wrappers<Client>,
): void {
  const methods = client as Members;
  const entries = Object.entries(wrappers) as [string, Wrap][];
  const present = entries.filter(([name]) => typeof methods[name] === 'function');
  if (present.length === 0) {
    const names = entries.map(([name]) => name).join(' or ');
    throw new TypeError(`trace-carrier: the client's ${names} must be a function`);
  }

  const prototype = Object.getPrototypeOf(client) as Members | null;
  const dispatchers = prototype?.[DISPATCHERS] as Dispatchers | undefined;
  for (const [name, wrap] of present) {
    const register = dispatchers?.[name];
    if (register) register(client, wrap);
    else replaceMethod(methods, name, wrap);
  }
}

function replaceMethod(client: Members, name: string, wrap: Wrap): void {
  const original = client[name] as Method;
  const prototype = Object.getPrototypeOf(client) as Members | null;
  const isInherited = !Object.hasOwn(client, name) && prototype?.[name] === original;

  // An inherited method is looked up at each call, because a test may stub it, or restore it.
  const findMethod = isInherited ? () => (prototype[name] ?? original) as Method : () => original;
  client[name] = replacementFor(findMethod, wrap);
  if (isInherited && Object.hasOwn(client, name)) {
    Object.defineProperty(client, name, { enumerable: false });
  }
}

/** A function that calls the method's wrapper, and has the method's name, length and properties. */
function replacementFor(findMethod: () => Method, wrap: Wrap): Method {
  let method = findMethod();
  let wrapper = wrap(method);

  function replacement(this: unknown, ...args: unknown[]): unknown {
    const latest = findMethod();
    if (latest !== method) {
      wrapper = wrap(latest);
      method = latest;
    }
    return Reflect.apply(wrapper, this, args);
  }
  if (isSpy(method)) return disguise(replacement, method);

  // Through these, a test can ask a spy that it puts on the prototype later.
  const properties = new Proxy(method, {
    get: (_method, key): unknown => Reflect.get(findMethod(), key),
  });
  Object.setPrototypeOf(replacement, properties);
  return Object.defineProperties(replacement, {
    name: { value: method.name },
    length: { value: method.length },
  });
}

/** Jest, Vitest and node:test keep a spy's calls under `mock`. Sinon and Jasmine use other names. */
function isSpy(method: Method): boolean {
  return (method as { mock?: unknown }).mock !== undefined || Object.keys(method).length > 0;
}

/** A function that calls the wrapper and is otherwise the spy, so that a test can still ask it. */
function disguise(wrapper: Method, spy: Method): Method {
  return new Proxy(spy, {
    apply: (_spy, self, args): unknown => Reflect.apply(wrapper, self, args),
  });
}
