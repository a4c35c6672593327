// Tells a client, a topic and a subscription apart, and wraps whatever each of them gives.
import type { Instrument } from '../../src/index.js';
import { wrapMethods } from '../../src/kit.js';
import { instrumentTopic } from './publish.js';
import { instrumentSubscription, type Subscription } from './subscribe.js';
import type { PubSubMessage, PubSubRoute } from './types.js';

type Factory = (this: unknown, ...args: unknown[]) => unknown;

export function instrumentOf(client: object): Instrument<PubSubMessage, PubSubRoute> {
  return (sender, receiver, wrapChild) => {
    const isTopic = 'publishMessage' in client;
    if (isTopic) instrumentTopic(client as object, sender);
    else if ('emit' in client) return instrumentSubscription(client as Subscription, receiver);
    // A user's mock of a topic may give no subscriptions.
    if (isTopic && !('subscription' in client)) return;

    // Each call gives a new object. The client's `create…` and `get…` methods call these too.
    const wrapFactory = (original: Factory): Factory =>
      function (...args) {
        const child = original.apply(this, args);
        if (typeof child === 'object' && child !== null) wrapChild(child, instrumentOf(child));
        return child;
      };
    wrapMethods(client as { topic: Factory; subscription: Factory }, {
      topic: wrapFactory,
      subscription: wrapFactory,
    });
  };
}
