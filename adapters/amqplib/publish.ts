// The wrappers of `publish` and `sendToQueue`.
import type { Receiver, Sender } from '../../src/index.js';
import { bindToCaller, copyOf, settlingCallback, type Wrappers } from '../../src/kit.js';
import { canBeOptions } from '../common/lookalikes.js';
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

  function send(original: Method, self: unknown, args: unknown[], contentAt: number): unknown {
    const options = args[contentAt + 1];
    const hasShape = args.length > contentAt && canBeOptions(options);
    if (!hasShape || !receiver.options().enabled) return original.apply(self, args);

    const exchange = contentAt === CONTENT_IN_PUBLISH ? args[0] : '';
    const fields = { exchange, routingKey: args[contentAt - 1] };
    const message = { content: args[contentAt], fields, properties: options ?? {} } as AmqpMessage;
    const resume = resumeOf(options);
    if (resume === undefined) return trace(original, self, args, contentAt, message);

    // The copy has no mark, so the send is resumed once, although `sendToQueue` calls `publish`.
    message.properties = copyOf(message.properties);
    args[contentAt + 1] = message.properties;
    return resume(message, () => trace(original, self, args, contentAt, message));
  }

  /** Puts the traced options and callback into `args`, and then calls the original method. */
  function trace(
    original: Method,
    self: unknown,
    args: unknown[],
    contentAt: number,
    message: AmqpMessage,
  ): unknown {
    const optionsAt = contentAt + 1;
    const callbackAt = contentAt + 2;
    const given = args[callbackAt];
    const callback = typeof given === 'function' ? bindToCaller(given as Method) : undefined;

    return sender.one(message, { connection: connection() }, (traced, receipt) => {
      if (buffers) args[optionsAt] = markedPublish(traced.properties);
      else if (traced !== message) args[optionsAt] = traced.properties;
      if (receipt && callsBack(channel, callback))
        args[callbackAt] = settlingCallback(receipt, callback);
      else if (callback) args[callbackAt] = callback;
      return original.apply(self, args);
    });
  }

  return {
    publish: (original) =>
      function (...args) {
        return send(original, this, args, CONTENT_IN_PUBLISH);
      },

    sendToQueue: (original) =>
      function (...args) {
        return send(original, this, args, CONTENT_IN_SEND_TO_QUEUE);
      },
  };
}

/**
 * A confirm channel always calls back, and a plain channel never does. A `ChannelWrapper` calls
 * back if it is given a callback, and otherwise returns a promise.
 */
function callsBack(channel: Channel, callback: Method | undefined): boolean {
  if (channel.waitForConfirms) return true;
  return callback !== undefined && channel.connection === undefined;
}
