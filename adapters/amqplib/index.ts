import type { ConsumeMessage, Options as Amqp } from 'amqplib';
import {
  defineAdapter,
  type Instrument,
  type Messages,
  type Options,
  type TraceContext,
} from '../../src/index.js';
import { refuseLookalike } from '../common/lookalikes.js';
import { connectionInstrument } from './connection.js';
import { definition } from './definition.js';
import type { AmqpMessage, AmqpRoute, ChannelLike } from './types.js';
import { channelInstrument } from './wrap.js';

export { getter, setter } from './headers.js';
export type { AmqpMessage } from './types.js';

const adapter = defineAdapter(definition);

/**
 * Traces what the channel sends and receives, and returns the same channel. It takes a plain or a
 * confirm channel of either API, or amqp-connection-manager's `ChannelWrapper`.
 *
 * A confirm callback runs in the publisher's context, and the callbacks of `get` and `consume` in
 * the callback API run in the caller's. A `return` listener runs in the returned message's context,
 * with no span, even with `mode: 'restart'`. A `ChannelWrapper` does not emit `return`, so put that
 * listener on the channel that `setup` is given. Other callbacks, such as those of `drain` and
 * `waitForConfirms`, need `AsyncLocalStorage.bind`.
 *
 * A `nack` or a `reject` becomes the `error.type` of a span that is still open. `nackAll`, and
 * `nack` with `allUpTo`, fail the spans of all the messages that they refuse. A channel that closes
 * or recovers ends the waiting spans without failing them.
 *
 * A `mode` function is given `{ content, fields, properties }`, where a publish has its options as
 * `properties`.
 */
export function wrapChannel<C extends ChannelLike>(target: C, options?: Options<AmqpMessage>): C {
  refuseLookalike(target, 'amqplib');
  return adapter.wrapClient(target, options, instrumentFor(target));
}

/**
 * Traces every channel that the connection makes from now on, and returns the same connection. It
 * takes a connection of either API, a recovering one, or amqp-connection-manager's manager.
 *
 * A manager's `setup` functions are given traced channels. With amqplib's `recovery`, the first
 * `setup` runs before `connect` resolves, so wrap the argument of `setup` too.
 *
 * Without the `frameMax` option, the process warns once when context takes a header frame past
 * 4,096 or 8,192 bytes, which are common caps of consumers. That message is still sent whole.
 */
export function wrapConnection<
  C extends { createChannel: unknown } | { createConfirmChannel: unknown },
>(connection: C, options?: Options<AmqpMessage>): C {
  const instrument = connectionInstrument(connection, instrumentFor);
  return adapter.wrapClient(connection, options, instrument, 'connection');
}

function instrumentFor(channel: object): Instrument<AmqpMessage, AmqpRoute> {
  return channelInstrument(channel, contextOfReturned);
}

/** A returned message is one that this channel sent, so a distrust of senders does not apply. */
function contextOfReturned(message: AmqpMessage): TraceContext | undefined {
  return adapter.extract(message, { mode: 'forward' });
}

/**
 * Runs a `consume` callback in each message's context. `null`, for a cancellation, passes.
 *
 * Only a wrapped channel sees an `ack`. On a bare channel, or with `noAck`, the span of a handler
 * that returns no promise ends when it returns.
 */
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

/** Runs a handler of messages that you have collected in no single one's context. */
export function wrapBatchHandler<
  Result,
  Args extends [messages: readonly AmqpMessage[], ...rest: unknown[]] = [
    messages: ConsumeMessage[],
  ],
  This = unknown,
>(
  handler: (this: This, ...args: Args) => Result,
  options?: Options<Args[0][number]>,
): (this: This, ...args: Args) => Result {
  return adapter.wrapBatchHandler(handler, options);
}

/**
 * A copy of the publish options, with `context` in its headers.
 *
 * It cannot see the connection, so pass the `frameMax` option if yours is under 131,072. If you
 * buffer messages yourself, store the options that it returns, and a wrapped channel keeps their
 * context.
 */
export function inject<T extends Amqp.Publish = Amqp.Publish>(
  context: TraceContext | undefined,
  publishOptions?: T,
  options?: Options<AmqpMessage>,
): Omit<T, 'headers'> & { headers: Record<string, unknown> } {
  const { properties } = adapter.inject(context, { properties: publishOptions ?? {} }, options);
  return properties as Omit<T, 'headers'> & { headers: Record<string, unknown> };
}

/**
 * The context on a message from `consume` or `get`. Pass the whole message, not its `content`.
 */
export function extract<M extends Partial<AmqpMessage>>(
  message: M,
  options?: Options<M>,
): TraceContext | undefined {
  return adapter.extract(message as M & AmqpMessage, options);
}

/** Calls `fn` in the context of a message from `consume` or `get`. */
export function withMessage<M extends Partial<AmqpMessage>, Result>(
  message: M,
  fn: () => Result,
  options?: Options<M>,
): Result {
  return adapter.withMessage(message as M & AmqpMessage, fn, options);
}

/** For `for await`. Each turn of the loop's body runs in the context of its message. */
export function withMessages<M extends Partial<AmqpMessage>>(
  messages: Messages<M>,
  options?: Options<M>,
): AsyncIterable<M> {
  return adapter.withMessages(messages as Messages<M & AmqpMessage>, options);
}
