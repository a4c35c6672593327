// The wrappers of `publish` and `sendToQueue`.
import type { Receiver, Sender } from '../../src/index.js';
import {
  bindToCaller,
  copyOf,
  copyOwn,
  isPlainObject,
  settlingCallback,
  type Wrappers,
} from '../../src/kit.js';
import { canBeOptions } from '../common/lookalikes.js';
import { mayHaveDefault, warnOfDefault, yieldingToSpies } from '../common/overrides.js';
import { isChannelWrapper, markedPublish, resumeOf } from './channel-wrapper.js';
import type { AmqpMessage, AmqpRoute, Channel, Connection, Method } from './types.js';

/** Where the content is among each method's arguments. The options and a callback follow it. */
const CONTENT_IN_PUBLISH = 2;
const CONTENT_IN_SEND_TO_QUEUE = 1;

export function publishWrappers(
  channel: Channel,
  sender: Sender<AmqpMessage, AmqpRoute>,
  receiver: Receiver<AmqpMessage, AmqpRoute>,
  connection: () => Connection | undefined,
): Wrappers<Channel> {
  const buffers = isChannelWrapper(channel);
  // Only amqplib's own channel has a number. A confirm channel's class overrides a plain one's.
  const isReal = typeof channel.ch === 'number';
  const ownClasses = isReal && channel.waitForConfirms ? 2 : 0;

  function wrap(name: string, original: Method, contentAt: number): Method {
    const optionsAt = contentAt + 1;
    const callbackAt = contentAt + 2;
    const wrapped = { client: channel, name, original, ownClasses };
    const mayDefaultOptions = mayHaveDefault(wrapped, optionsAt);
    const mayDefaultCallback = mayHaveDefault(wrapped, callbackAt);

    /** Puts the traced options and callback into `args`, and then calls the original method. */
    function trace(self: unknown, args: unknown[], message: AmqpMessage): unknown {
      const given = args[callbackAt];
      const callback = typeof given === 'function' ? bindToCaller(given as Method) : undefined;
      const isAnswered = callsBack(channel, callback) && (callback || !mayDefaultCallback);

      return sender.one(message, { connection: connection() }, (traced, receipt) => {
        if (buffers) args[optionsAt] = markedPublish(traced.properties);
        else if (traced !== message) args[optionsAt] = traced.properties;
        if (receipt && isAnswered) args[callbackAt] = settlingCallback(receipt, callback);
        else if (callback) args[callbackAt] = callback;
        return original.apply(self, args);
      });
    }

    return function (...args) {
      const options = args[optionsAt];
      const hasShape = args.length > contentAt && canBeOptions(options);
      if (!hasShape || !receiver.options().enabled) return original.apply(this, args);
      if (options === undefined && mayDefaultOptions) {
        warnOfDefault(wrapped);
        return original.apply(this, args);
      }

      const exchange = contentAt === CONTENT_IN_PUBLISH ? args[0] : '';
      const fields = { exchange, routingKey: args[contentAt - 1] };
      const properties = buffers ? readByChannelWrapper(options) : (options ?? {});
      const message = { content: args[contentAt], fields, properties } as AmqpMessage;
      const resume = resumeOf(options);
      if (resume === undefined) return trace(this, args, message);

      // The copy has no mark, so the send is resumed once, however many wrappers it passes.
      message.properties = copyOf(message.properties);
      args[optionsAt] = message.properties;
      return resume(message, () => trace(this, args, message));
    };
  }

  const publish = (original: Method): Method => wrap('publish', original, CONTENT_IN_PUBLISH);
  // The real channel's `sendToQueue` calls `publish`, so the wrapper of that is the lower one.
  if (isReal) return yieldingToSpies<Channel>({ publish });
  return yieldingToSpies<Channel>({
    publish,
    sendToQueue: (original) => wrap('sendToQueue', original, CONTENT_IN_SEND_TO_QUEUE),
  });
}

/** A `ChannelWrapper` reads `timeout` by name, and of the other options only the own ones. */
function readByChannelWrapper(options: unknown): object {
  if (isPlainObject(options)) return options;
  const own = copyOwn(options as object | undefined);
  const timeout = (options as { timeout?: unknown } | undefined)?.timeout;
  if (timeout !== undefined) own.timeout = timeout;
  return own;
}

/**
 * A confirm channel always calls back, and a plain channel never does. A `ChannelWrapper` calls
 * back if it is given a callback, and otherwise returns a promise.
 */
function callsBack(channel: Channel, callback: Method | undefined): boolean {
  if (channel.waitForConfirms) return true;
  return callback !== undefined && channel.connection === undefined;
}
