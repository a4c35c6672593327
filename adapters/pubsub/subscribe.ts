// Replaces a subscription's `emit`. Its list of listeners is left alone, because the client opens
// and closes its stream by that.
import type { Receiver } from '../../src/index.js';
import { messageEmitter, wrapMethods } from '../../src/kit.js';
import { routeOfSubscription } from './definition.js';
import type { PubSubMessage, PubSubRoute } from './types.js';

export interface Subscription {
  name?: string;
  emit: (event: string, ...args: unknown[]) => unknown;
}

export function instrumentSubscription(
  subscription: Subscription,
  receiver: Receiver<PubSubMessage, PubSubRoute>,
): void {
  const route = routeOfSubscription(subscription.name);
  const emitMessage = messageEmitter(subscription, 'message', receiver);

  wrapMethods(subscription, {
    emit: (original) =>
      function (this: unknown, ...args) {
        const emit = (): unknown => original.apply(this, args);
        return args[0] === 'message' ? emitMessage(args[1] as PubSubMessage, route, emit) : emit();
      },
  });
}
