// Today's code reads whole what the release wrote.
import {
  asRecorded,
  firstRecord,
  idsAndSampled,
  kafkaReaders,
  natsMessage,
  natsReaders,
  notification,
  readersOf,
  testMessages,
  whole,
} from '../support/messages-suite.js';
import { amqplib, core, lambda, sns, sqs } from './library.js';

testMessages(new URL('.', import.meta.url), [
  ['amqplib', 'amqplib', readersOf(amqplib), asRecorded, whole],
  ['kafkajs', 'kafkajs', kafkaReaders, asRecorded, whole],
  ['nats', 'nats', natsReaders, natsMessage, whole],
  ['sqs', 'sqs', readersOf(sqs), asRecorded, whole],
  ['sqs-always', 'sqs', readersOf(sqs), asRecorded, whole],
  ['sqs-fallback', 'sqs', readersOf(sqs), asRecorded, idsAndSampled],
  ['sns-raw', 'sqs', readersOf(sqs), asRecorded, whole],
  ['sns-enveloped', 'sqs', readersOf(sqs), asRecorded, whole],
  ['sns-enveloped', 'sns', { extract: sns.extract }, notification, whole],
  ['lambda-sqs', 'lambda', readersOf(lambda), firstRecord, whole],
  ['lambda-sqs', 'sqs', readersOf(sqs), firstRecord, whole],
  ['lambda-sqs-fallback', 'lambda', readersOf(lambda), firstRecord, idsAndSampled],
  ['lambda-sqs-fallback', 'sqs', readersOf(sqs), firstRecord, idsAndSampled],
  ['lambda-sqs-enveloped', 'lambda', readersOf(lambda), firstRecord, whole],
  ['lambda-sns', 'lambda', readersOf(lambda), firstRecord, whole],
  ['lambda-sns', 'sns', { extract: sns.extract }, firstRecord, whole],
  ['lambda-kafka', 'lambda', readersOf(lambda), firstRecord, whole],
  ['lambda-rabbitmq', 'lambda', readersOf(lambda), firstRecord, whole],
  ['outbox', 'the core', { extract: core.extract }, asRecorded, whole],
]);
