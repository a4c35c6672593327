// The shapes that are used of `@google-cloud/pubsub`, so that nothing of it has to be loaded.
import type { Route } from '../../src/index.js';

/** A received message, the `message` of a push request, or the options of one to publish. */
export interface PubSubMessage {
  attributes?: Record<string, string> | null | undefined;
  /** In a push request this is base64. */
  data?: Uint8Array | string | null | undefined;
  json?: unknown;
  orderingKey?: string | null | undefined;
  id?: string | undefined;
  messageId?: string | null | undefined;
  deliveryAttempt?: number | null | undefined;
}

/** What a `message` listener is given, unless it states the client's own type. */
export interface ReceivedMessage {
  id: string;
  data: Buffer;
  attributes: Record<string, string>;
  orderingKey?: string;
  deliveryAttempt: number;
  ack(): void;
  nack(): void;
}

/** The body of a push request, and the `data` of a CloudEvent. */
export interface PushBody {
  message?: PubSubMessage | null | undefined;
  subscription?: string | undefined;
  deliveryAttempt?: number | null | undefined;
}

/** The HTTP request of a push, of Node's server, of a framework's or of the Fetch API. */
export interface PushRequest {
  headers: object;
}

/** Whatever holds one received message. */
export type PubSubDelivery =
  PubSubMessage | PushBody | PushRequest | { data?: PushBody | undefined };

export interface PubSubRoute extends Route {
  /** Whether the destination is a subscription. Otherwise it is a topic. */
  isSubscription?: boolean;
}
