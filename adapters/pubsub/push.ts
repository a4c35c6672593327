// Finds the message in a push. A subscription may have its payload unwrapped, and then the body is the
// message's data alone, and the attributes are HTTP headers.
import type { PushBody } from './types.js';

/** The service adds these beside the attributes of an unwrapped message. */
const MESSAGE_ID = 'x-goog-pubsub-message-id';
const SUBSCRIPTION = 'x-goog-pubsub-subscription-name';
const PUBLISH_TIME = 'x-goog-pubsub-publish-time';
const ORDERING_KEY = 'x-goog-pubsub-ordering-key';

const GOOGLES_TRACEPARENT = 'googclient_traceparent';

/** A request stands for one message, however often it is given. */
const unwrappedPushes = new WeakMap<object, PushBody>();

/** A push body can come by itself, as a CloudEvent's `data`, or as an HTTP request's `body`. */
export function pushedMessageIn(given: object): PushBody | undefined {
  const { data, body } = given as { data?: PushBody; body?: PushBody };
  // An unwrapped payload may have a `message` of its own, so the headers are asked first.
  const wrapped = [given as PushBody, data, body];
  return unwrappedPushIn(given) ?? wrapped.find((each) => typeof each?.message === 'object');
}

function unwrappedPushIn(request: { headers?: unknown }): PushBody | undefined {
  const { headers } = request;
  if (typeof headers !== 'object' || headers === null) return undefined;
  const earlier = unwrappedPushes.get(headers);
  if (earlier) return earlier;

  // The Fetch API's headers can be iterated, and those of Node's server are a plain object.
  const entries = Symbol.iterator in headers ? (headers as Headers) : Object.entries(headers);
  const attributes = Object.fromEntries(entries) as Record<string, string>;
  const messageId = attributes[MESSAGE_ID];
  const traceparent = attributes[GOOGLES_TRACEPARENT];
  if (messageId === undefined && traceparent === undefined) return undefined;
  // A load balancer on the way may have set a `traceparent` of its own.
  if (traceparent !== undefined) attributes.traceparent = traceparent;

  const message = {
    attributes,
    messageId,
    orderingKey: attributes[ORDERING_KEY],
    publishTime: attributes[PUBLISH_TIME],
  };
  const push = { message, subscription: attributes[SUBSCRIPTION] };
  unwrappedPushes.set(headers, push);
  return push;
}
