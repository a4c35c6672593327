// rxjs is not imported, since the instrumentation runs in applications that do not have it.
import type { Observable, Subscriber } from 'rxjs';
import { bindToCaller } from '../../src/kit.js';
import { isObject } from './properties.js';

/** Whether it is an instance of rxjs's `Observable`, from any copy of that package. */
export function isObservable(value: unknown): value is Observable<unknown> {
  return isObject(value) && observableClassOf(value) !== undefined;
}

/** The class `Observable` itself. A subclass, such as `Subject`, has a constructor of another kind. */
function observableClassOf(value: object): typeof Observable | undefined {
  let prototype = Object.getPrototypeOf(value) as object | null;
  while (prototype !== null) {
    if (Object.hasOwn(prototype, 'subscribe') && Object.hasOwn(prototype, 'toPromise')) {
      return prototype.constructor as typeof Observable;
    }
    prototype = Object.getPrototypeOf(prototype) as object | null;
  }
  return undefined;
}

/**
 * The same stream, whose subscriber is told of everything in the context in which it subscribed, and
 * not in that of the socket or the subject that the values come from. It keeps its class and members.
 * `onEnd` is called with the stream's error if there is one, and again when a subscription is over.
 */
export function inSubscribersContext<T>(
  source: Observable<T>,
  onEnd?: (error?: unknown) => void,
): Observable<T> {
  const Stream = observableClassOf(source) as typeof Observable;
  const inContext = new Stream((subscriber: Subscriber<T>) => {
    const enter = bindToCaller((fn: () => void): void => fn());
    const subscription = source.subscribe({
      next: (value) => enter(() => subscriber.next(value)),
      error(error: unknown) {
        onEnd?.(error);
        enter(() => subscriber.error(error));
      },
      complete: () => enter(() => subscriber.complete()),
    });
    subscriber.add(subscription);
    return () => onEnd?.();
  });
  const subscribe = inContext.subscribe.bind(inContext);
  return new Proxy(source, {
    get: (_source, key): unknown => (key === 'subscribe' ? subscribe : Reflect.get(source, key)),
  });
}
