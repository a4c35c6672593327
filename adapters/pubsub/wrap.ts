// Tells a client, a topic and a subscription apart, and wraps whatever each of them gives.
import type { Instrument } from '../../src/index.js';
import { wrapMethods } from '../../src/kit.js';
import { instrumentTopic } from './publish.js';
import { instrumentSubscription, type Subscription } from './subscribe.js';
import type { PubSubMessage, PubSubRoute } from './types.js';

type Factory = (this: unknown, ...args: unknown[]) => unknown;

export function instrumentOf(client: object): Instrument<PubSubMessage, PubSubRoute> {
  return (sender, receiver, wrapChild) => {
    if ('publishMessage' in client) instrumentTopic(client as object, sender);
    if ('emit' in client) instrumentSubscription(client as Subscription, receiver);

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
