import type { MessageFields } from 'amqplib';
import type { AdapterDefinition } from '../../src/index.js';
import { copyWithClass, copyTable } from '../../src/kit.js';
import { type MessageShape, mistakeIn } from '../common/mistakes.js';
import { watchAnswer } from './acknowledgements.js';
import { warnOfLargeFrame } from './frame-warning.js';
import { setter } from './headers.js';
import { historyOf } from './history.js';
import { roomOnMessage } from './size.js';
import type { AmqpMessage, AmqpRoute } from './types.js';

/** The names that RabbitMQ, its MQTT and STOMP plugins and Spring generate for queues and replies. */
const GENERATED_NAME =
  /(?:^|:)(?:amq\.(?:gen-|rabbitmq\.reply-to)|spring\.gen-|(?:mqtt|stomp)-subscription-)|\.anonymous\.[\w-]{22}/;
const ENDS_IN_UUID_PART = /(?:^|:)[\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12}$/i;

const SHAPE: MessageShape = {
  members: [
    'properties',
    'content',
    'fields',
    'routingKey',
    'headers',
    'deliveryMode',
    'correlationId',
  ],
  // The first two are MQTT's, and the others are Kafka's and NATS's.
  foreignMembers: ['cmd', 'payload', 'offset', 'subject'],
  mistake:
    'Something other than an AMQP message was given, so no trace is continued. ' +
    'Pass the whole message, as consume or get gave it.',
};

export const definition: AdapterDefinition<AmqpMessage, object, AmqpRoute> = {
  system: 'rabbitmq',
  setter,
  plainHeaders: true,
  headers: (message) => message.properties?.headers as object | undefined,

  copy(message) {
    const properties = copyWithClass(message.properties);
    properties.headers = copyTable(properties.headers as object | undefined);
    return { properties };
  },

  room: roomOnMessage,
  body: (message) => message.content,
  afterInject: warnOfLargeFrame,
  watchAnswer,
  historyOf,

  /** Users pass a message's `properties`, its `content` or a list of messages for the message. */
  unwrap(given) {
    if (given.properties !== undefined && !('payload' in given)) return undefined;
    const messages = Array.isArray(given) ? (given as AmqpMessage[]) : undefined;
    if (messages?.length === 1) {
      return mistakeIn(messages[0], SHAPE) ?? { message: messages[0] as AmqpMessage };
    }
    if (messages || Buffer.isBuffer(given)) {
      return {
        mistake:
          'A body or a list was given in place of an AMQP message, so no trace is continued. ' +
          'Pass each message whole, as consume or get gave it.',
      };
    }
    const mistake = mistakeIn(given, SHAPE);
    if (mistake) return mistake;

    const properties = given as AmqpMessage['properties'];
    // rabbitmq-client's message has its fields beside its properties.
    if ('routingKey' in given)
      return { message: { properties, fields: given as AmqpMessage['fields'] } };
    return properties.headers ? { message: { properties } } : undefined;
  },

  describe(message, route) {
    const { properties } = message;
    // The message of @cloudamqp/amqp-client has no `fields`, and holds them itself.
    const { exchange, routingKey, deliveryTag } =
      message.fields ?? (message as Partial<MessageFields>);
    // The conventions name the queue only where it differs from the routing key.
    const queue = route?.queue === routingKey ? undefined : route?.queue;
    const ofDefaultExchange = exchange === '' ? 'amq.default' : undefined;
    const destination = joined(joined(exchange, routingKey), queue) || ofDefaultExchange;
    const socket = route?.connection?.stream;
    return {
      destination,
      anonymous: destination !== undefined && isGenerated(destination),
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

/** A UUID within a longer name may be a lasting id, so only a name that is nothing else counts. */
function isGenerated(destination: string): boolean {
  return GENERATED_NAME.test(destination) || ENDS_IN_UUID_PART.test(destination);
}
