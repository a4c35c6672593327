// Replaces a subscription's `emit`. Its list of listeners is left alone, because the client opens
// and closes its stream by that.
import { EventEmitter } from 'node:events';
import type { Receiver } from '../../src/index.js';
import { wrapMethods } from '../../src/kit.js';
import { callListeners, type Emitter, type Listener } from '../common/listeners.js';
import { callUntilAnswered, type Waiting, watchAnswers } from './answers.js';
import { routeOfSubscription } from './definition.js';
import type { PubSubMessage, PubSubRoute } from './types.js';

export type Subscription = Emitter & { name?: string };

/** Marks a listener from `wrapHandler`, in a way that every copy of this library can see. */
export const IS_WRAPPED = Symbol.for('trace-carrier.pubsub.listener');

export function isWrapped(listener: Listener): boolean {
  return IS_WRAPPED in listener;
}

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
      return callUntilAnswered(args[0], call);
    }
    const handle = receiver.wrapHandler(deliver, (...args) => [args[0] as PubSubMessage, route]);

    return function (this: unknown, event, ...args) {
      // No answer reaches the service after this.
      if (event === 'close') for (const stopWaiting of waiting) stopWaiting();

      if (event !== 'message') return original.call(this, event, ...args);
      const { enabled } = receiver.options();
      const watch = enabled ? watchAnswers(args[0]) : undefined;
      if (watch) watch.waiting = waiting;

      // A wrapped listener enters the message's context itself, by its own options.
      if (!enabled || subscription.listeners?.('message')?.every(isWrapped)) {
        receiver.received(args[0] as PubSubMessage, route);
        return original.call(this, event, ...args);
      }
      const result = handle(...args);
      return isNodesOwn || result;
    };
  }

  wrapMethods(subscription, { emit: wrapEmit });
}
