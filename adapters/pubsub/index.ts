import { defineAdapter, type Options, type TraceContext } from '../../src/index.js';
import { copyOf } from '../../src/kit.js';
import { refuseLookalike } from '../common/lookalikes.js';
import { callUntilAnswered, watchAnswers } from './answers.js';
import { definition, isEmpty } from './definition.js';
import { IS_WRAPPED, isWrapped } from './subscribe.js';
import type { PubSubDelivery, PubSubMessage, ReceivedMessage } from './types.js';
import { instrumentOf } from './wrap.js';

export type { PubSubDelivery, PubSubMessage, PushBody, ReceivedMessage } from './types.js';

const adapter = defineAdapter(definition);

/**
 * Traces a `PubSub` with every topic and subscription that it gives from now on, or one topic or
 * subscription. Returns the same object.
 */
export function wrapClient<
  C extends
    | { topic: unknown }
    | { subscription: unknown }
    | { publishMessage: unknown }
    | { emit: unknown },
>(client: C, options?: Options<PubSubMessage>): C {
  refuseLookalike(client, 'pubsub');
  return adapter.wrapClient(client, options, instrumentOf(client));
}

/** Runs a `message` listener, or a push or Cloud Functions handler, in each message's context. */
export function wrapHandler<
  Result,
  Args extends unknown[] = [message: ReceivedMessage],
  This = unknown,
>(
  handler: (this: This, ...args: Args) => Result,
  options?: Options<PubSubMessage>,
): (this: This, ...args: Args) => Result {
  // What is not a function gets the usual error.
  if (typeof handler !== 'function') return adapter.wrapHandler(handler, options);

  function untilAnswered(this: This, ...args: Args): Result {
    return callUntilAnswered(args[0], () => handler.apply(this, args));
  }
  // Cloud Functions gives a callback to a handler that has a parameter for one.
  Object.defineProperty(untilAnswered, 'length', { value: handler.length });

  // The core has to see an earlier wrapper itself, so that the two act as one.
  const inner = isWrapped(handler as () => unknown) ? handler : untilAnswered;
  return Object.defineProperty(adapter.wrapHandler(inner, options), IS_WRAPPED, { value: true });
}

/** A copy of the options of `publishMessage`, with `context` in its attributes. */
export function inject<M extends PubSubMessage>(
  context: TraceContext | undefined,
  message: M,
  options?: Options<M>,
): M & { attributes?: Record<string, string> } {
  const copy = isEmpty(message) ? copyOf(message) : adapter.inject(context, message, options);
  return copy as M & { attributes?: Record<string, string> };
}

/** The context on a message, on a push request's body, or on a CloudEvent of one. */
export function extract(
  delivery: PubSubDelivery,
  options?: Options<PubSubMessage>,
): TraceContext | undefined {
  return adapter.extract(delivery as PubSubMessage, options);
}

/** Calls `fn` in the context of any of those. */
export function withMessage<Result>(
  delivery: PubSubDelivery,
  fn: () => Result,
  options?: Options<PubSubMessage>,
): Result {
  watchAnswers(delivery);
  return adapter.withMessage(delivery as PubSubMessage, fn, options);
}
