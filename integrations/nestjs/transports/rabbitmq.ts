import { wrapConnection, wrapHandler } from '../../../adapters/amqplib/index.js';
import { type Method, wrapMethod } from '../members.js';
import { isObject } from '../properties.js';
import { FOR_REPLIES, type Transport } from './transport.js';

/** Nest consumes again on the same channel when the broker has cancelled its consumer. */
const preparedChannels = new WeakSet<object>();

export const rabbitMq: Transport = {
  clientClass: 'ClientRMQ',
  serverClass: 'ServerRMQ',
  serverFactory: 'createClient',
  wrap: wrapConnection,

  replies: {
    method: 'consumeChannel',
    prepare(proxy) {
      wrapMethod(
        proxy,
        this.method,
        (original) =>
          function (...args) {
            if (isObject(args[0])) markReplies(args[0], proxy);
            return original.apply(this, args);
          },
      );
    },
  },

  messageIn: ([message]) => message,
};

/** A subclass may consume other queues on the channel, and their messages are no replies. */
function markReplies(channel: object, proxy: { replyQueue?: unknown }): void {
  if (preparedChannels.has(channel)) return;
  preparedChannels.add(channel);
  wrapMethod(
    channel,
    'consume',
    (original) =>
      function (...args) {
        const [queue, callback] = args as [string, Method];
        if (queue === proxy.replyQueue) args[1] = wrapHandler(callback, FOR_REPLIES);
        return original.apply(this, args);
      },
  );
}
