// Replaces a subscription's `emit`. Its list of listeners is left alone, because the client opens
// and closes its stream by that.
import { EventEmitter } from 'node:events';
import type { Receiver } from '../../src/index.js';
import { wrapMethods } from '../../src/kit.js';
import { callListeners, type Emitter } from '../common/listeners.js';
import { callUntilAnswered, type Waiting } from './answers.js';
import { routeOfSubscription } from './definition.js';
import type { PubSubMessage, PubSubRoute } from './types.js';

export type Subscription = Emitter & { name?: string };

export function instrumentSubscription(
  subscription: Subscription,
  receiver: Receiver<PubSubMessage, PubSubRoute>,
): void {
  const route = routeOfSubscription(subscription.name);
  const waiting: Waiting = new Set();

  function wrapEmit(original: Emitter['emit']): Emitter['emit'] {
    // Any other `emit` than Node's, such as a spy, must still be called.
    const isNodesOwn = original === EventEmitter.prototype.emit;
    function deliver(...args: unknown[]): unknown {
      const call = (): unknown =>
        isNodesOwn
          ? callListeners(subscription, args)
          : original.call(subscription, 'message', ...args);
      return callUntilAnswered(args[0], call, waiting);
    }
    const handle = receiver.wrapHandler(deliver, (...args) => [args[0] as PubSubMessage, route]);

    return function (this: unknown, event, ...args) {
      // No answer reaches the service after this.
      if (event === 'close') for (const stopWaiting of waiting) stopWaiting();

      const isTraced = event === 'message' && receiver.options().enabled;
      if (!isTraced || subscription.listeners?.('message')?.length === 0) {
        return original.call(this, event, ...args);
      }
      const result = handle(...args);
      return isNodesOwn || result;
    };
  }

  wrapMethods(subscription, { emit: wrapEmit });
}
