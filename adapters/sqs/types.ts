/** A SendMessage input or batch entry, a received message, or a Lambda record. */
export interface SqsMessage {
  MessageBody?: string | undefined;
  MessageAttributes?: object | undefined;
  MessageSystemAttributes?:
    { AWSTraceHeader?: { StringValue?: string | undefined } | undefined } | undefined;
  MessageId?: string | undefined;
  Body?: string | undefined;
  Attributes?: { AWSTraceHeader?: string | undefined } | undefined;
  messageId?: string;
  body?: string;
  messageAttributes?: object;
  attributes?: { AWSTraceHeader?: string | undefined };
  eventSourceARN?: string;
}
