// amqp-connection-manager's `ChannelWrapper` lies on top of an amqplib channel, and both are wrapped.
// The `ChannelWrapper` traces what goes through it, since only it sees a publish before that is
// buffered. The channel below traces what a `setup` function does with it.
import { copyOf, deferHandover, type ResumeHandover } from '../../src/kit.js';
import { copyWith } from '../common/copy.js';
import type { Channel } from './types.js';

// A `ChannelWrapper` copies a call's options with a spread, which keeps these two. amqplib reads
// options by name, so neither reaches the broker.
const RESUME = Symbol.for('trace-carrier.amqplib.publish');
const IS_TRACED = Symbol.for('trace-carrier.amqplib.consume');

interface Marked {
  [RESUME]?: ResumeHandover;
  [IS_TRACED]?: boolean;
}

/** A mock of one has its methods, but not this list of its `setup` functions. */
export function isChannelWrapper(channel: Channel): channel is Channel & { _setups: unknown[] } {
  return Array.isArray(channel._setups);
}

/** `addSetup` would come after the `setup` that the wrapper was made with, which may consume. */
export function onEachChannel(
  wrapper: Channel & { _setups: unknown[] },
  listener: (channel: object) => void,
): void {
  wrapper._setups.unshift((channel: object) => listener(channel));
  if (wrapper._channel) listener(wrapper._channel);
}

/** Publish options from which the channel below learns, however much later, that they are traced. */
export function markedPublish(options: object): object {
  return Object.assign(copyOf(options), { [RESUME]: deferHandover() });
}

export function resumeOf(options: unknown): ResumeHandover | undefined {
  return (options as Marked | undefined)?.[RESUME];
}

/** Consume options from which the channel below learns that the handler is traced. */
export function markedConsume(options: unknown): object {
  return copyWith(options ?? {}, { [IS_TRACED]: true });
}

export function isTracedAbove(options: unknown): boolean {
  return (options as Marked | undefined)?.[IS_TRACED] === true;
}
