// Each question about a record is passed on to the record's source.
import type { AdapterDefinition } from '../../src/index.js';
import { type MessageShape, mistakeIn } from '../common/mistakes.js';
import { getter, headerNames, type RecordHeaders, withSource } from './headers.js';
import { recordsIn } from './records.js';
import { SOURCE_PROPERTIES, sourceOf, unknownSource } from './sources.js';
import type { AnyRecord } from './types.js';

const SHAPE: MessageShape = {
  // The others are of records whose source is not read: SES, ActiveMQ, Firehose and CloudFront.
  members: [...SOURCE_PROPERTIES, 'eventSource', 'EventSource', 'messageID', 'recordId', 'cf'],
  // These are of MQTT, kafkajs twice, rabbitmq-client, Pub/Sub and an HTTP request.
  foreignMembers: ['qos', 'batchContext', 'heartbeat', 'routingKey', 'ackId', 'requestContext'],
  mistake:
    'Something other than a Lambda record was given, so its trace may be lost. ' +
    'Pass each of records(event) whole, not its body.',
};

/** A quick way to know what Lambda itself delivers from SQS, SNS, Kafka and RabbitMQ. */
function isDeliveredRecord(given: object): boolean {
  const { receiptHandle, Sns, timestampType, basicProperties } = given as Record<string, unknown>;
  return (receiptHandle ?? Sns ?? timestampType ?? basicProperties) !== undefined;
}

export const definition: AdapterDefinition<AnyRecord, RecordHeaders> = {
  system: unknownSource.system,
  systemOf: (record) => sourceOf(record).system,
  getter,
  headerNames,

  headers(record) {
    const source = sourceOf(record);
    return withSource(source, source.headers(record));
  },

  *readElsewhere(record, options, report) {
    const source = sourceOf(record);
    for (const headers of source.readElsewhere?.(record, options, report) ?? []) {
      yield withSource(source, headers);
    }
  },

  readFallback: (record, options, report) =>
    sourceOf(record).readFallback?.(record, options, report),

  /** Users wrap the function's own handler, which is given the whole event. */
  unwrap(given) {
    if (isDeliveredRecord(given)) return undefined;
    const records = recordsIn(given);
    if (records === undefined) return mistakeIn(given, SHAPE);
    if (records.length === 1) {
      return mistakeIn(records[0], SHAPE) ?? { message: records[0] as AnyRecord };
    }
    return {
      mistake:
        'A whole Lambda event was given in place of one record, so no trace is continued. ' +
        'Pass each of records(event) to the wrapped handler or to withMessage.',
    };
  },

  historyOf: (record) => sourceOf(record).historyOf?.(record) ?? {},
  describe: (record) => sourceOf(record).describe?.(record, undefined) ?? {},
};
