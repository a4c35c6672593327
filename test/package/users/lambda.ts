import type { MSKEvent, SNSEvent, SQSEvent, SQSRecord } from 'aws-lambda';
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
