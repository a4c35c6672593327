/** A record of an Amazon MQ for RabbitMQ event, for which `@types/aws-lambda` has no type. */
export interface RabbitMqRecord {
  basicProperties: {
    headers?: Record<string, unknown> | null;
    messageId?: string | null;
    correlationId?: string | null;
    contentType?: string | null;
    [property: string]: unknown;
  };
  redelivered?: boolean;
  /** The body, in base64. */
  data: string;
}

export interface RabbitMqEvent {
  eventSource?: string;
  eventSourceArn?: string;
  /** By `queue::vhost`. */
  rmqMessagesByQueue: Record<string, RabbitMqRecord[]>;
}

export interface KafkaRecord {
  topic: string;
  partition: number;
  offset: number;
  headers?: object;
}

/** The part of an SQS, SNS, Kafka or RabbitMQ record that is read. */
export type LambdaRecord =
  | { messageAttributes?: object; attributes?: object; body: string }
  | { Sns: object }
  | KafkaRecord
  | Pick<RabbitMqRecord, 'basicProperties'>;

/** All that can be handled as one record. */
export type AnyRecord =
  | LambdaRecord
  // SQS, after Middy has parsed the body.
  | { messageAttributes: object; body: unknown }
  // Kafka through EventBridge Pipes, where the partition can be text.
  | { topic: string; partition: number | string; offset: number }
  // An EventBridge event.
  | { 'detail-type': string; detail: unknown }
  // Kinesis, directly and through EventBridge Pipes.
  | { kinesis: object }
  | { kinesisSchemaVersion: string }
  // Every property of DynamoDB's record is optional in `@types/aws-lambda`.
  | { dynamodb?: object | undefined }
  | { s3: object };

/** An event with records of type `R`. EventBridge Pipes sends the bare array. */
export type EventOf<R> =
  | readonly R[]
  | { Records: R[] }
  | { records: Record<string, R[]> }
  | { rmqMessagesByQueue: Record<string, R[]> };

export type RecordOf<E> = E extends EventOf<infer R> ? R : never;
