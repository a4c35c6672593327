import type { AdapterDefinition } from '../../src/index.js';
import { copyOf, copyTable } from '../../src/kit.js';
import { warnOfLargeFrame } from './frame-warning.js';
import { setter } from './headers.js';
import { roomOnMessage } from './size.js';
import type { AmqpMessage, AmqpRoute } from './types.js';

/** The names that RabbitMQ generates for queues, and for direct replies. */
const GENERATED_NAME = /(?:^|:)amq\.(?:gen-|rabbitmq\.reply-to)/;

export const definition: AdapterDefinition<AmqpMessage, object, AmqpRoute> = {
  system: 'rabbitmq',
  setter,
  plainHeaders: true,
  headers: (message) => message.properties?.headers as object | undefined,

  copy(message) {
    const properties = copyOf(message.properties);
    properties.headers = copyTable(properties.headers as object | undefined);
    return { properties };
  },

  room: roomOnMessage,
  body: (message) => message.content,
  afterInject: warnOfLargeFrame,

  /** Users pass a message's `properties`, its `content` or a list of messages for the message. */
  unwrap(given) {
    if (given.properties !== undefined) return undefined;
    const messages = Array.isArray(given) ? (given as AmqpMessage[]) : undefined;
    if (messages?.length === 1) return { message: messages[0] as AmqpMessage };
    if (messages || Buffer.isBuffer(given)) {
      return {
        mistake:
          'A body or a list was given in place of an AMQP message, so no trace is continued. ' +
          'Pass each message whole, as consume or get gave it.',
      };
    }
    const properties = given as AmqpMessage['properties'];
    return properties.headers ? { message: { properties } } : undefined;
  },

  describe({ fields = {}, properties }, route) {
    const { exchange, routingKey, deliveryTag } = fields;
    // The conventions name the queue only where it differs from the routing key.
    const queue = route?.queue === routingKey ? undefined : route?.queue;
    const destination = joined(joined(exchange, routingKey), queue) || 'amq.default';
    const socket = route?.connection?.stream;
    return {
      destination,
      anonymous: destination.includes('amq.') && GENERATED_NAME.test(destination),
      attributes: {
        'messaging.rabbitmq.destination.routing_key': routingKey || undefined,
        'messaging.rabbitmq.message.delivery_tag': deliveryTag,
        'messaging.message.id': properties.messageId,
        'messaging.message.conversation_id': properties.correlationId,
        'server.address': socket?._host ?? socket?.remoteAddress,
        'server.port': socket?.remotePort,
      },
    };
  },
};

/** A part that is empty is left out. */
function joined(first: string = '', second: string = ''): string {
  return first !== '' && second !== '' ? `${first}:${second}` : `${first}${second}`;
}
