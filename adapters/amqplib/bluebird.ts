// Before 0.10, amqplib returns Bluebird's promises. Unless its `asyncHooks` setting is on, Bluebird
// runs the callbacks of `then` in the context of whichever request opened the connection.
import { warnOnce } from '../../src/kit.js';

interface Bluebird {
  /** The setting has no public getter. While it is on, this gives an `async` resource. */
  _getContext?(): { async?: unknown } | null;
}

/** The setting holds for all of Bluebird's users, so a wrapper of one object leaves it alone. */
export function warnIfContextIsLost(promise: unknown): void {
  const maker = promise?.constructor as Bluebird | undefined;
  if (typeof maker?._getContext !== 'function') return;
  if (maker._getContext()?.async) return;
  warnOnce(
    'Bluebird without asyncHooks',
    "This amqplib returns Bluebird's promises, whose then() can call back in another request's " +
      'trace and baggage. Call Bluebird.config({ asyncHooks: true }) on the copy of Bluebird that ' +
      'amqplib uses, or upgrade to amqplib 0.10 or later.',
  );
}
