// A dispatcher takes the place of a method on the prototype of a client's class. `wrapMethods` hands it
// the wrapper of each instance, which then runs below a subclass's override and below a test's spy.
import { wrapMethods } from '../../src/kit.js';

export type Method = (this: unknown, ...args: unknown[]) => unknown;
export type Prototype = Record<string, Method>;

type Wrap = (original: Method) => Method;
type Dispatchers = Record<string, (client: object, wrap: Wrap) => void>;

/** `wrapMethods` of any copy of the library looks under this key. */
const DISPATCHERS = Symbol.for('trace-carrier.dispatchers');

/** What an instance has for one method. The wrapper is made when it is first needed. */
interface Registration {
  readonly wrap: Wrap;
  made?: { original: Method; wrapper: Method };
}

/** Does nothing if the method has a dispatcher already. */
export function addDispatcher(prototype: Prototype, name: string): void {
  const dispatchers = dispatchersOf(prototype);
  if (name in dispatchers) return;

  // A property, unlike an entry in a WeakMap, is also found through a proxy of the instance.
  const key = Symbol(`trace-carrier.${name}`);
  const registrationOf = (client: unknown): Registration | undefined =>
    (client as Record<symbol, Registration> | undefined)?.[key];

  const dispatch: Wrap = (original) =>
    function (...args) {
      const registration = registrationOf(this);
      return (registration ? wrapperOf(registration, original) : original).apply(this, args);
    };
  wrapMethods(prototype, { [name]: dispatch });

  dispatchers[name] = (client, added) => {
    const earlier = registrationOf(client)?.wrap;
    const wrap: Wrap = earlier ? (original) => added(earlier(original)) : added;
    Object.defineProperty(client, key, { value: { wrap }, configurable: true });
  };
}

function wrapperOf(registration: Registration, original: Method): Method {
  if (registration.made?.original !== original) {
    registration.made = { original, wrapper: registration.wrap(original) };
  }
  return registration.made.wrapper;
}

function dispatchersOf(prototype: object): Dispatchers {
  if (!Object.hasOwn(prototype, DISPATCHERS)) {
    Object.defineProperty(prototype, DISPATCHERS, { value: Object.create(null) });
  }
  return Reflect.get(prototype, DISPATCHERS) as Dispatchers;
}
