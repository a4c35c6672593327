// Replaces methods on the one client object that a user hands over. No prototype is touched.

/** Any method. An adapter states the real signatures in the type of its client. */
type Method = (...args: never[]) => unknown;

/** For each method of `Client`, a function that is given the original and makes its wrapper. */
export type Wrappers<Client> = {
  [Name in keyof Client]?: (original: NonNullable<Client[Name]>) => NonNullable<Client[Name]>;
};

/**
 * Wraps those of the methods that the client has. A mock often has only some of them. A client with
 * none is a mistake, and the error names them.
 */
export function wrapMethods<Client extends object>(
  client: Client,
  wrappers: Wrappers<Client>,
): void {
  const methods = client as Record<string, unknown>;
  const entries = Object.entries(wrappers) as [string, (original: Method) => Method][];
  const present = entries.filter(([name]) => typeof methods[name] === 'function');
  if (present.length === 0) {
    const names = entries.map(([name]) => name).join(' or ');
    throw new TypeError(`trace-carrier: the client's ${names} must be a function`);
  }

  for (const [name, wrap] of present) {
    const original = methods[name] as Method;
    const wrapper = wrap(original);
    methods[name] = isSpy(original) ? disguise(wrapper, original) : wrapper;
  }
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
