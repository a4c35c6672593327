import type { Receipt } from '../../runtime/tracer.js';

type Callback = (this: unknown, ...answer: unknown[]) => unknown;

/**
 * For a client that answers a send by calling back with an error or none. The send's spans stay open
 * until the returned callback is called, which then calls the caller's own, if there is one.
 */
export function settlingCallback(receipt: Receipt, callback: Callback | undefined): Callback {
  const settle = receipt.defer();
  return function (...answer) {
    settle(answer[0]);
    return callback?.apply(this, answer);
  };
}
