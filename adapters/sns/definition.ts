import type { AdapterDefinition } from '../../src/index.js';
import { copyWithClass, copyTable, defaultHeaderNames } from '../../src/kit.js';
import {
  eventBridgeAttributes,
  nServiceBusAttributes,
  purgeNServiceBusHeaders,
} from '../aws/envelopes.js';
import { getter } from '../aws/headers.js';
import { nameIn } from '../aws/wrap.js';
import { type MessageShape, mistakeIn } from '../common/mistakes.js';
import { setter } from './headers.js';
import { roomInBatch, roomOnMessage } from './size.js';
import type { SnsMessage } from './types.js';

/** A Lambda record holds the notification under `Sns`. */
function notificationOf(message: SnsMessage): SnsMessage {
  return message.Sns ?? message;
}

/** An endpoint's ARN ends in a path, such as `endpoint/GCM/shop/<id>`. A topic's name has no slash. */
const TOPIC_ARN = /^arn:[^:]+:sns:[^:]*:[^:]*:[^:/]+$/;

/** Any other target is one device, whose name would make each span's name different. */
function topicIn(targetArn: string): string | undefined {
  return TOPIC_ARN.test(targetArn) ? targetArn : undefined;
}

const SHAPE: MessageShape = {
  members: ['Sns', 'Message', 'MessageAttributes', 'MessageId', 'TopicArn', 'TargetArn'],
  // An SQS message has `MessageId` and `MessageAttributes` too.
  foreignMembers: ['Body', 'ReceiptHandle'],
  mistake:
    'Something other than an SNS notification was given, so its trace may be lost. ' +
    'Pass the parsed notification or the Lambda record. For an SQS message, use trace-carrier/sqs.',
};

export const definition: AdapterDefinition<SnsMessage, object> = {
  system: 'aws.sns',
  getter,
  setter,
  headerNames: defaultHeaderNames,
  headers: (message) => notificationOf(message).MessageAttributes,

  copy(message) {
    const copy = copyWithClass(message);
    // The SNS client sends inherited attributes too.
    copy.MessageAttributes = copyTable(message.MessageAttributes);
    return copy;
  },

  room: roomOnMessage,
  batchRoom: roomInBatch,
  body: (message) => message.Message,
  historyOf: (message) => ({
    sentAt: Date.parse(String(Reflect.get(notificationOf(message), 'Timestamp'))),
  }),

  purgeElsewhere(copy, isTraceHeader) {
    purgeNServiceBusHeaders(copy.MessageAttributes as object, isTraceHeader);
  },

  *readElsewhere(message, options, report) {
    const { MessageAttributes, Message } = notificationOf(message);
    yield nServiceBusAttributes(MessageAttributes, report);
    yield eventBridgeAttributes(Message, options, report);
  },

  /** SNS invokes a Lambda function with one record at a time. */
  unwrap(given) {
    if (given.Sns !== undefined || given.Message !== undefined) return undefined;
    const { Records } = given as { Records?: SnsMessage[] };
    if (!Array.isArray(Records)) return mistakeIn(given, SHAPE);
    const [only] = Records;
    if (only && Records.length === 1) return mistakeIn(only, SHAPE) ?? { message: only };
    return { mistake: 'A whole event was given in place of an SNS record. Pass each record.' };
  },

  describe(message, route) {
    const { MessageId, TopicArn, TargetArn } = notificationOf(message);
    const isForTarget = TargetArn !== undefined && !TopicArn;
    const topic = isForTarget ? topicIn(TargetArn) : (TopicArn ?? route?.destination);
    return {
      destination: nameIn(topic),
      attributes: { 'aws.sns.topic.arn': topic, 'messaging.message.id': MessageId },
    };
  },
};
