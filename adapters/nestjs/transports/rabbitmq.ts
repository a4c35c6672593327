import { wrapConnection, wrapHandler } from '../../amqplib/index.js';
import { type Method, wrapMethod } from '../members.js';
import { FOR_REPLIES, type Transport } from './transport.js';

interface Channel {
  consume: (queue: unknown, handler: Method, ...rest: unknown[]) => unknown;
}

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
          function (channel, ...rest) {
            return original.call(this, forReplies(channel as Channel), ...rest);
          },
      );
    },
  },

  messageIn: ([message]) => message,
};

/** Stands in for the channel on which the client consumes its replies. */
function forReplies(channel: Channel): Channel {
  const standIn = Object.create(channel) as Channel;
  standIn.consume = (queue, handler, ...rest) =>
    channel.consume(queue, wrapHandler(handler, FOR_REPLIES) as Method, ...rest);
  return standIn;
}
