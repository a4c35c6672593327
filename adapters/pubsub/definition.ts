import type { AdapterDefinition, Setter } from '../../src/index.js';
import { copyWithClass, copyOwn, defaultHeaderNames, defaultSetter } from '../../src/kit.js';
import { type MessageShape, mistakeIn } from '../common/mistakes.js';
import { watchAnswer } from './answers.js';
import { historyOf, notePushedAttempt } from './history.js';
import { pushedMessageIn } from './push.js';
import { attributeCost, roomOnMessage } from './size.js';
import type { PubSubMessage, PubSubRoute } from './types.js';

const setter: Setter<object> = {
  ...defaultSetter,
  cost: attributeCost,
  // Google's own clients read no other name.
  alias: 'googclient_traceparent',
};

const SHAPE: MessageShape = {
  members: ['attributes', 'data', 'json', 'ackId', 'orderingKey'],
  // These are of Lambda's SQS records twice, Kafka, NATS, BullMQ and other services' CloudEvents.
  foreignMembers: ['body', 'messageAttributes', 'offset', 'subject', 'opts', 'specversion'],
  mistake:
    'Something other than a Pub/Sub message was given, so its trace may be lost. ' +
    "Pass the whole message, a push request's body or a CloudEvent.",
};

export const definition: AdapterDefinition<PubSubMessage, object, PubSubRoute> = {
  system: 'gcp_pubsub',
  setter,
  headerNames: defaultHeaderNames,
  plainHeaders: true,
  headers: (message) => message.attributes,

  copy(message) {
    const copy: PubSubMessage & { calculatedSize?: number } = copyWithClass(message);
    copy.attributes = copyOwn(message.attributes ?? undefined) as Record<string, string>;
    // Flow control has noted the size without the context, and the batch would go by that.
    if (copy.calculatedSize !== undefined) delete copy.calculatedSize;
    return copy;
  },

  room: roomOnMessage,
  body: (message) => message.data,
  watchAnswer,
  historyOf,

  unwrap(given) {
    const { message, subscription, deliveryAttempt } = pushedMessageIn(given) ?? {};
    if (deliveryAttempt) notePushedAttempt(message, deliveryAttempt);
    if (!message) return mistakeIn(given, SHAPE);
    return mistakeIn(message, SHAPE) ?? { message, route: routeOfSubscription(subscription) };
  },

  describe: (message, route) => ({
    destination: route?.destination,
    attributes: {
      'messaging.destination.subscription.name': route?.isSubscription
        ? route.destination
        : undefined,
      'messaging.message.id': message.id ?? message.messageId ?? undefined,
      'messaging.gcp_pubsub.message.ordering_key': message.orderingKey || undefined,
      'messaging.gcp_pubsub.message.delivery_attempt': message.deliveryAttempt || undefined,
    },
  }),
};

/** The last part of `projects/shop/topics/orders`. */
export function nameIn(path: unknown): string | undefined {
  return typeof path === 'string' ? path.slice(path.lastIndexOf('/') + 1) : undefined;
}

export function routeOfSubscription(path: unknown): PubSubRoute {
  return { destination: nameIn(path), isSubscription: true };
}

/** The client or the service refuses such a message, and a context would hide that mistake. */
export function isEmpty(message: PubSubMessage | undefined): boolean {
  if (!message || message.attributes === null) return true;
  return (
    !message.data?.length && !message.json && Object.keys(message.attributes ?? {}).length === 0
  );
}
