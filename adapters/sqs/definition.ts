import type { AdapterDefinition } from '../../src/index.js';
import { copyWithClass, copyOwn, defaultHeaderNames } from '../../src/kit.js';
import {
  attributesInBody,
  nServiceBusAttributes,
  purgeNServiceBusHeaders,
} from '../aws/envelopes.js';
import { getter, setter } from '../aws/headers.js';
import { nameIn } from '../aws/wrap.js';
import { type MessageShape, mistakeIn } from '../common/mistakes.js';
import { readTraceHeader, removeTraceHeader, writeTraceHeader } from './headers.js';
import { roomInBatch, roomOnMessage } from './size.js';
import type { SqsMessage } from './types.js';

function attributesOf(message: SqsMessage): object | undefined {
  return message.MessageAttributes ?? message.messageAttributes;
}

const SHAPE: MessageShape = {
  members: [
    'MessageAttributes',
    'Body',
    'MessageId',
    'ReceiptHandle',
    'Attributes',
    'MessageBody',
    'MessageSystemAttributes',
    'messageAttributes',
    'body',
    'messageId',
    'receiptHandle',
    'attributes',
    'eventSourceARN',
  ],
  // These are of SNS, Kafka, rabbitmq-client and Pub/Sub.
  foreignMembers: ['TopicArn', 'offset', 'routingKey', 'ackId'],
  mistake:
    'Something other than an SQS message was given, so its trace may be lost. ' +
    'Pass the whole message, not its Body.',
};

export const definition: AdapterDefinition<SqsMessage, object> = {
  system: 'aws_sqs',
  getter,
  setter,
  headerNames: defaultHeaderNames,
  headers: attributesOf,

  copy(message) {
    const copy = copyWithClass(message);
    copy.MessageAttributes = copyOwn(message.MessageAttributes);
    return copy;
  },

  room: roomOnMessage,
  batchRoom: roomInBatch,
  body: (message) => message.MessageBody,
  writeElsewhere: writeTraceHeader,

  purgeElsewhere(copy, isTraceHeader) {
    removeTraceHeader(copy);
    purgeNServiceBusHeaders(copy.MessageAttributes as object, isTraceHeader);
  },

  *readElsewhere(message, options, report) {
    yield nServiceBusAttributes(attributesOf(message), report);
    yield* attributesInBody(message.Body ?? message.body ?? message.MessageBody, options, report);
  },
  readFallback: readTraceHeader,

  historyOf(message) {
    const system = (message.Attributes ?? message.attributes) as Record<string, string> | undefined;
    return {
      sentAt: Number(system?.SentTimestamp),
      attempt: Number(system?.ApproximateReceiveCount),
    };
  },

  /** Users pass a ReceiveMessage result, a list or a whole Lambda event for the message in it. */
  unwrap(given) {
    if (given.Body !== undefined) return undefined;
    const { Messages, Records } = given as { Messages?: unknown; Records?: unknown };
    const messages = Messages ?? Records ?? given;
    if (!Array.isArray(messages)) return mistakeIn(given, SHAPE);
    if (messages.length === 1) {
      return mistakeIn(messages[0], SHAPE) ?? { message: messages[0] as SqsMessage };
    }
    return {
      mistake:
        'Several SQS messages were given in place of one, so no trace is continued. ' +
        'Pass each of them to withMessage.',
    };
  },

  describe(message, route) {
    // Credentials can be before the host, or in a query.
    const url = route?.destination?.replace(/(?<=\/\/)[^/]*@|[?#].*/g, '');
    const [, scheme, host, port] = /^(https?):\/\/(\[.*\]|[^:/]+)(?::(\d+))?/.exec(url ?? '') ?? [];
    const defaultPort = scheme === 'https' ? 443 : 80;
    return {
      destination: nameIn(url ?? message.eventSourceARN),
      attributes: {
        'aws.sqs.queue.url': url,
        'messaging.message.id': message.MessageId ?? message.messageId,
        'server.address': host,
        'server.port': host === undefined ? undefined : Number(port ?? defaultPort),
      },
    };
  },
};
