import type { AdapterDefinition } from '../../src/index.js';
import { sendingTo } from '../aws/headers.js';
import { nameIn } from '../aws/wrap.js';
import { flatten } from '../../src/messaging/copy.js';

/** A Publish input or batch entry, a notification as SNS delivers it, or a Lambda record. */
export interface SnsMessage {
  Message?: string | undefined;
  MessageAttributes?: object | undefined;
  MessageId?: string | undefined;
  TopicArn?: string | undefined;
  TargetArn?: string | undefined;
  Sns?: SnsMessage;
}

export const definition: AdapterDefinition<SnsMessage, object> = {
  system: 'aws.sns',
  headers: (message) => (message.Sns ?? message).MessageAttributes,

  // SNS takes an eleventh attribute, but raw delivery to SQS then discards the message.
  ...sendingTo<SnsMessage>({
    name: 'SNS',
    maxBytes: 262_144,
    maxBatchBytes: (maxBytes) => maxBytes,
    bodyOf: (message) => message.Message,
    copyAttributes: flatten,
  }),

  describe(message, route) {
    const { MessageId, TopicArn, TargetArn } = message.Sns ?? message;
    // A target is one device, whose name would make each span's name different.
    const topic = TargetArn && !TopicArn ? undefined : (TopicArn ?? route?.destination);
    return {
      destination: nameIn(topic),
      attributes: { 'aws.sns.topic.arn': topic, 'messaging.message.id': MessageId },
    };
  },
};
