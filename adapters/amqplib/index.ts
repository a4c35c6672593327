import type { ConsumeMessage, Options as Amqp } from 'amqplib';
import { defineAdapter, type Options, type TraceContext } from '../../src/index.js';
import { wrapMethods } from '../../src/kit.js';
import { type AmqpMessage, definition } from './definition.js';

export { type AmqpMessage, getter, setter } from './definition.js';

const adapter = defineAdapter(definition);

type Confirm = (error: unknown, ...rest: unknown[]) => void;
type Method = (...args: unknown[]) => unknown;

/** What is used of a channel, a confirm channel or amqp-connection-manager's `ChannelWrapper`. */
interface Channel {
  publish: Method;
  sendToQueue: Method;
  consume: Method;
  waitForConfirms?: unknown;
  /** amqplib has this, but not in its public types. */
  connection?: { frameMax?: number };
}

/** Traces the channel's `publish`, `sendToQueue` and `consume`, and returns the same channel. */
export function wrapChannel<C extends Record<'publish' | 'sendToQueue' | 'consume', unknown>>(
  target: C,
  options?: Options<AmqpMessage>,
): C {
  return adapter.wrapClient(target, options, (send, receiver) => {
    const channel = target as Channel;

    /** `at` is where the content is among the arguments. The options and a callback follow it. */
    const traced = (original: Method, at: 1 | 2): Method =>
      function (this: unknown, ...args) {
        const message = {
          content: args[at] as Buffer,
          fields: { exchange: at === 2 ? args[0] : '', routingKey: args[at - 1] },
          properties: args[at + 1] ?? {},
        } as AmqpMessage;
        const route = { frameMax: channel.connection?.frameMax };
        return send.one(message, route, (copy, receipt) => {
          if (copy !== message) args[at + 1] = copy.properties;
          const callback = args[at + 2] as Confirm | undefined;
          // A plain channel ignores a callback. A ChannelWrapper, with no `connection`, calls it.
          if (receipt && (channel.waitForConfirms || (callback && !channel.connection))) {
            args[at + 2] = confirming(receipt.defer(), callback);
          }
          return original.apply(this, args);
        });
      };

    wrapMethods(channel, {
      publish: (original) => traced(original, 2),
      sendToQueue: (original) => traced(original, 1),
      consume: (original) =>
        function (this: unknown, queue, handler, ...rest) {
          const route = { queue: queue as string };
          const wrapped = receiver.wrapHandler(
            handler as (message: AmqpMessage) => unknown,
            (message) => [message, route],
          );
          return original.call(this, queue, wrapped, ...rest);
        },
    });
  });
}

function confirming(settle: (error: unknown) => void, callback: Confirm | undefined): Confirm {
  return function (this: unknown, ...args) {
    settle(args[0]);
    callback?.apply(this, args);
  };
}

/** Runs a `consume` callback in each message's context. `null`, for a cancellation, passes. */
export function wrapHandler<
  Result,
  Args extends [message: AmqpMessage | null, ...rest: unknown[]] = [message: ConsumeMessage | null],
  This = unknown,
>(
  handler: (this: This, ...args: Args) => Result,
  options?: Options<NonNullable<Args[0]>>,
): (this: This, ...args: Args) => Result {
  return adapter.wrapHandler(handler, options);
}

/** A copy of the publish options, with `context` in its headers. */
export function inject<T extends Amqp.Publish = Amqp.Publish>(
  context: TraceContext | undefined,
  publishOptions?: T,
  options?: Options<AmqpMessage>,
): Omit<T, 'headers'> & { headers: Record<string, unknown> } {
  const { properties } = adapter.inject(context, { properties: publishOptions ?? {} }, options);
  return properties as Omit<T, 'headers'> & { headers: Record<string, unknown> };
}

/** The context on a consumed or got message. */
export function extract<M extends Partial<AmqpMessage>>(
  message: M,
  options?: Options<M>,
): TraceContext | undefined {
  return adapter.extract(message as M & AmqpMessage, options);
}

/** Calls `fn` in the context of a consumed or got message. */
export function withMessage<M extends Partial<AmqpMessage>, Result>(
  message: M,
  fn: () => Result,
  options?: Options<M>,
): Result {
  return adapter.withMessage(message as M & AmqpMessage, fn, options);
}
