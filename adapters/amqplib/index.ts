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
 */
export function wrapChannel<C extends ChannelLike>(target: C, options?: Options<AmqpMessage>): C {
  refuseLookalike(target, 'amqplib');
  return adapter.wrapClient(target, options, instrumentFor(target));
}

/**
 * Traces every channel that the connection makes from now on, and returns the same connection. It
 * takes a connection of either API, a recovering one, or amqp-connection-manager's manager.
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

/** A copy of the publish options, with `context` in its headers. */
export function inject<T extends Amqp.Publish = Amqp.Publish>(
  context: TraceContext | undefined,
  publishOptions?: T,
  options?: Options<AmqpMessage>,
): Omit<T, 'headers'> & { headers: Record<string, unknown> } {
  const { properties } = adapter.inject(context, { properties: publishOptions ?? {} }, options);
  return properties as Omit<T, 'headers'> & { headers: Record<string, unknown> };
}

/** The context on a message from `consume` or `get`. */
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
