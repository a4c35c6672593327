import type {
  DynamoDBStreamEvent,
  EventBridgeEvent,
  KinesisStreamEvent,
  MSKEvent,
  S3Event,
  SNSEvent,
  SQSEvent,
  SQSRecord,
} from 'aws-lambda';
import { extract, records, withMessage, wrapHandler } from 'trace-carrier/lambda';
import { extract as extractFromSns } from 'trace-carrier/sns';
import { wrapBatchHandler } from 'trace-carrier/sqs';

export const onRecord = wrapHandler(async (record: SQSRecord) => record.receiptHandle);
export const onBatch = wrapBatchHandler(async (batch: SQSRecord[]) => batch.map(onRecord));
export const onSqs = (event: SQSEvent) => records(event).map(wrapHandler((record) => record.body));
export const onSns = (event: SNSEvent) =>
  records(event).map((record) => extract(record) ?? extractFromSns(record));
export const onKafka = (event: MSKEvent): number[] =>
  records(event).map((record) => withMessage(record, () => record.offset));

// EventBridge Pipes sends a bare array, and Middy parses the body.
export const onPipe = (event: SQSRecord[]) => records(event).map(onRecord);
export const onParsed = wrapHandler(
  (record: Omit<SQSRecord, 'body'> & { body: { id: number } }) => record.body.id,
);
export const onBus = wrapHandler((event: EventBridgeEvent<'Placed', object>) => event.id);
export const onStreams = (event: KinesisStreamEvent | DynamoDBStreamEvent | S3Event) =>
  records(event).map((record) => withMessage(record, () => record.awsRegion));
// @ts-expect-error A whole event is not a record.
export const onWholeEvent = wrapHandler((event: SQSEvent) => event.Records);
