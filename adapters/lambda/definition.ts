// Each kind of record is read by the adapter of its source.
import type { AdapterDefinition } from '../../src/index.js';
import { type AmqpMessage, definition as amqp } from '../amqplib/definition.js';
import { defaultGetter } from '../../src/kit.js';
import { definition as kafka } from '../kafkajs/definition.js';
import { definition as sns } from '../sns/definition.js';
import { definition as sqs } from '../sqs/definition.js';
import { queueNames, type RabbitMqRecord } from './records.js';

interface KafkaRecord {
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

interface Source {
  of: AdapterDefinition<object, object>;
  /** The record as that adapter's message. */
  message: object;
  route?: object;
}

function sourceOf(record: LambdaRecord): Source {
  if ('Sns' in record) return { of: sns, message: record };
  if ('topic' in record) {
    // The key and the value are in base64, so they are not passed on as what they are not.
    const { topic, partition, offset, headers } = record;
    return { of: kafka, message: { partition, offset, headers }, route: { destination: topic } };
  }
  if ('basicProperties' in record) {
    const message = { properties: record.basicProperties } as AmqpMessage;
    return { of: amqp, message, route: { queue: queueNames.get(record) } };
  }
  return { of: sqs, message: record };
}

/** A record's headers, with the getter that understands them. */
type Headers = (name: string) => unknown;

function bind(
  { getter = defaultGetter }: Source['of'],
  headers?: object | null,
): Headers | undefined {
  return headers ? (name) => getter.get(headers, name) : undefined;
}

export const definition: AdapterDefinition<LambdaRecord, Headers> = {
  system: 'aws_lambda',
  getter: { get: (headers, name) => headers(name) },

  headers(record) {
    const { of, message } = sourceOf(record);
    return bind(of, of.headers(message));
  },

  *readElsewhere(record, options, report) {
    const { of, message } = sourceOf(record);
    for (const headers of of.readElsewhere?.(message, options as object, report) ?? []) {
      yield bind(of, headers);
    }
  },

  readFallback(record, options, report) {
    const { of, message } = sourceOf(record);
    return of.readFallback?.(message, options as object, report);
  },

  describe(record) {
    const { of, message, route } = sourceOf(record);
    const description = of.describe?.(message, route);
    return {
      ...description,
      attributes: { ...description?.attributes, 'messaging.system': of.system },
    };
  },
};
