import { Observable, type Subscriber } from 'rxjs';
import { bindToCaller } from '../../src/kit.js';

/** Calls its argument in the context that was active when it was made. */
export type Enter = <T>(fn: () => T) => T;

export function captureContext(): Enter {
  return bindToCaller(<T>(fn: () => T): T => fn());
}

/**
 * The same stream, whose subscriber is told of everything in the context in which it subscribed, and
 * not in that of the socket or the subject that the values come from. `around` surrounds the
 * subscription to the source.
 */
export function inSubscribersContext<T>(
  source: Observable<T>,
  around: Enter = (fn) => fn(),
): Observable<T> {
  return new Observable((subscriber: Subscriber<T>) => {
    const enter = captureContext();
    return around(() =>
      source.subscribe({
        next: (value) => enter(() => subscriber.next(value)),
        error: (error: unknown) => enter(() => subscriber.error(error)),
        complete: () => enter(() => subscriber.complete()),
      }),
    );
  });
}
