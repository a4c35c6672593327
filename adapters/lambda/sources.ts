// The services that records come from. Where one has an adapter, that adapter's definition reads it.
import type { AdapterDefinition } from '../../src/index.js';
import { definition as amqp } from '../amqplib/definition.js';
import { eventBridgeAttributes } from '../aws/envelopes.js';
import { getter as attributeGetter } from '../aws/headers.js';
import { definition as kafkaClients } from '../kafka/definition.js';
import { definition as sns } from '../sns/definition.js';
import { definition as sqs } from '../sqs/definition.js';
import { queueOf } from './records.js';
import type { KafkaRecord, RabbitMqRecord } from './types.js';

/** How one kind of record is read and described. */
export type Source<R = object> = AdapterDefinition<R, object>;

const kafka: Source<KafkaRecord> = {
  system: kafkaClients.system,
  getter: kafkaClients.getter,
  headerNames: (headers) => kafkaClients.headerNames?.(headers) ?? [],
  headers: (record) => record.headers,
  historyOf: (record) => kafkaClients.historyOf?.(record) ?? {},
  // The key and the value are in base64, so they are left out.
  describe: ({ topic, partition, offset }) =>
    kafkaClients.describe?.({ partition, offset }, { destination: topic }) ?? {},
};

const rabbitMq: Source<RabbitMqRecord & { eventSourceKey?: string }> = {
  system: amqp.system,
  headers: (record) => record.basicProperties?.headers,
  historyOf({ basicProperties, redelivered }) {
    const timestamp = timestampAsSent(basicProperties.timestamp);
    const properties = { ...basicProperties, timestamp } as object;
    return amqp.historyOf?.({ properties, fields: { redelivered: redelivered === true } }) ?? {};
  },
  describe(record) {
    const queue = queueOf(record);
    const description = amqp.describe?.(
      { properties: record.basicProperties as object },
      { queue },
    );
    // A record tells no exchange, so without its queue the destination is unknown.
    return { ...description, destination: queue };
  },
};

/**
 * Lambda takes RabbitMQ's `timestamp` for seconds, and writes it as text in UTC, such as
 * `Jan 1, 2026, 12:33:41 AM`. This gives the sender's number, which may have been milliseconds.
 */
function timestampAsSent(timestamp: unknown): unknown {
  if (typeof timestamp !== 'string') return timestamp;
  // Java may put a narrow space before `AM`.
  return Date.parse(`${timestamp.replace(/\s/g, ' ')} UTC`) / 1000;
}

const eventBridge: Source<{ id?: string; time?: string }> = {
  system: 'aws_eventbridge',
  getter: attributeGetter,
  headers: () => undefined,
  readElsewhere: (event, options, report) => [eventBridgeAttributes(event, options, report)],
  historyOf: (event) => ({ sentAt: Date.parse(String(event.time)) }),
  // An event does not say which bus it came from.
  describe: (event) => ({ attributes: { 'messaging.message.id': event.id } }),
};

interface StreamRecord {
  eventID?: string;
  eventSourceARN?: string;
  /** These three are in seconds. EventBridge Pipes puts Kinesis's at the top of the record. */
  kinesis?: { approximateArrivalTimestamp?: number };
  approximateArrivalTimestamp?: number;
  dynamodb?: { ApproximateCreationDateTime?: number };
}

/** The ARN ends in `stream/NAME`, and the event's id is `SHARD:SEQUENCE-NUMBER`. */
const kinesis: Source<StreamRecord> = {
  system: 'aws_kinesis',
  headers: () => undefined,
  historyOf: (record) => ({
    sentAt: Number((record.kinesis ?? record).approximateArrivalTimestamp) * 1000,
  }),
  describe({ eventID, eventSourceARN }) {
    const [shard, sequenceNumber] = eventID?.split(':') ?? [];
    return {
      destination: eventSourceARN?.split('/')[1],
      attributes: {
        'messaging.destination.partition.id': sequenceNumber === undefined ? undefined : shard,
        'messaging.message.id': sequenceNumber,
      },
    };
  },
};

/** The ARN ends in `table/NAME/stream/TIME`. */
const dynamoDb: Source<StreamRecord> = {
  system: 'aws_dynamodb',
  headers: () => undefined,
  historyOf: (record) => ({ sentAt: Number(record.dynamodb?.ApproximateCreationDateTime) * 1000 }),
  describe: ({ eventID, eventSourceARN }) => ({
    destination: eventSourceARN?.split('/')[1],
    attributes: { 'messaging.message.id': eventID },
  }),
};

const s3: Source<{ s3?: { bucket?: { name?: string } }; eventTime?: string }> = {
  system: 'aws_s3',
  headers: () => undefined,
  historyOf: (record) => ({ sentAt: Date.parse(String(record.eventTime)) }),
  describe: (record) => ({ destination: record.s3?.bucket?.name }),
};

export const unknownSource: Source = { system: 'aws_lambda', headers: () => undefined };

/**
 * A record is known by a property that only its source has, because the records in users' tests
 * often leave out `eventSource`. The first that matches stands.
 */
const SOURCE_BY_PROPERTY = Object.entries({
  Sns: sns,
  topic: kafka,
  basicProperties: rabbitMq,
  'detail-type': eventBridge,
  kinesis,
  kinesisSchemaVersion: kinesis,
  dynamodb: dynamoDb,
  s3,
  messageAttributes: sqs,
  body: sqs,
  attributes: sqs,
  // These are the SDK's names, for a test that feeds a function from ReceiveMessage.
  MessageAttributes: sqs,
  Body: sqs,
  Attributes: sqs,
}) as [string, Source][];

export const SOURCE_PROPERTIES = SOURCE_BY_PROPERTY.map(([property]) => property);

export function sourceOf(record: object): Source {
  if (typeof record !== 'object') return unknownSource;
  for (const [property, source] of SOURCE_BY_PROPERTY) {
    if (property in record) return source;
  }
  return unknownSource;
}
