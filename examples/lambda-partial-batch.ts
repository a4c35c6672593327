// A Lambda function for an SQS queue. Each record is handled, and its failure logged, in the trace
// of its sender. With `ReportBatchItemFailures` on the event source, only the failed ones return.
import type { SQSBatchItemFailure, SQSBatchResponse, SQSEvent, SQSRecord } from 'aws-lambda';
import { current } from 'trace-carrier';
import { records, wrapHandler } from 'trace-carrier/lambda';
import { setImmediate } from 'node:timers/promises';

function log(message: string): void {
  console.log(JSON.stringify({ message, traceId: current()?.traceId }));
}

/** Your own work goes here. The context follows it across every `await`. */
async function ship(body: string): Promise<void> {
  const { orderId } = JSON.parse(body) as { orderId: string };
  await setImmediate();
  log(`shipped ${orderId}`);
}

const handleRecord = wrapHandler(async (record: SQSRecord): Promise<SQSBatchItemFailure[]> => {
  try {
    await ship(record.body);
    return [];
  } catch {
    log(`failed ${record.messageId}`);
    return [{ itemIdentifier: record.messageId }];
  }
});

/** For a standard queue. On a FIFO queue, go in order and fail all from the first failure on. */
export async function handler(event: SQSEvent): Promise<SQSBatchResponse> {
  const failures = await Promise.all(records(event).map(handleRecord));
  return { batchItemFailures: failures.flat() };
}
