import { defineAdapter, type Messages, type Options, type TraceContext } from '../../src/index.js';
import { definition } from './definition.js';
import type { AnyRecord, LambdaRecord } from './types.js';

export { records } from './records.js';
export type { AnyRecord, LambdaRecord, RabbitMqEvent, RabbitMqRecord } from './types.js';

const adapter = defineAdapter(definition);

/**
 * Runs a handler of one record in that record's context.
 *
 * Do not wrap the function's own handler, because an event holds messages of many traces. A span's
 * destination is the record's queue, topic, stream, table or bucket, and an EventBridge event has
 * none. A record of an unknown source has the system `aws_lambda`.
 */
export function wrapHandler<
  Result,
  Args extends [record: AnyRecord, ...rest: unknown[]] = [record: LambdaRecord, ...rest: unknown[]],
  This = unknown,
>(
  handler: (this: This, ...args: Args) => Result,
  options?: Options<Args[0]>,
): (this: This, ...args: Args) => Result {
  return adapter.wrapHandler(handler, options);
}

/**
 * The context on a record.
 *
 * A body that Middy's event normalizer has parsed is read too. A Kinesis record has no headers, so
 * pass a `headersFrom` function that decodes `record.kinesis.data` from base64 and returns the
 * headers that your producer put there.
 */
export function extract<R extends AnyRecord>(
  record: R,
  options?: Options<R>,
): TraceContext | undefined {
  return adapter.extract(record, options);
}

/** Calls `fn` in the record's context. */
export function withMessage<R extends AnyRecord, Result>(
  record: R,
  fn: () => Result,
  options?: Options<R>,
): Result {
  return adapter.withMessage(record, fn, options);
}

/** For `for await`. Each turn of the loop's body runs in the context of its record. */
export function withMessages<M extends AnyRecord>(
  records: Messages<M>,
  options?: Options<M>,
): AsyncIterable<M> {
  return adapter.withMessages(records, options);
}
