/** A Publish input or batch entry, a notification as SNS delivers it, or a Lambda record. */
export interface SnsMessage {
  Message?: string | undefined;
  MessageAttributes?: object | undefined;
  MessageId?: string | undefined;
  TopicArn?: string | undefined;
  TargetArn?: string | undefined;
  Sns?: SnsMessage;
}
