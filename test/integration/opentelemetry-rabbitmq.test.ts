import { afterEach, beforeEach, expect, test } from '@jest/globals';
import { SpanStatusCode } from '@opentelemetry/api';
import { connect } from 'amqplib';
import { wrapChannel } from 'trace-carrier/amqplib';
import { brokerAddress, eventually, uniqueName } from '../support/clients.js';
import * as sdk from '../unit/integrations/opentelemetry/sdk.js';

const { messagingSpan, spans, summaryOf } = sdk;
const body = Buffer.from('secret');
let connection, channel, confirming, queue;

beforeEach(async () => {
  sdk.setUp();
  connection = await connect(brokerAddress('AMQP_URL'));
  channel = wrapChannel(await connection.createChannel());
  confirming = wrapChannel(await connection.createConfirmChannel());
  ({ queue } = await channel.assertQueue(uniqueName(), { exclusive: true }));
});
afterEach(() => connection.close());

test('spans are named for the exchange, the routing key and the queue', async () => {
  const key = uniqueName('key');
  await channel.bindQueue(queue, 'amq.direct', key);
  await channel.consume(queue, () => {}, { noAck: true });
  channel.publish('amq.direct', key, body, { messageId: 'm1', correlationId: 'c1' });
  await eventually(() => spans[1]);

  const both = {
    'messaging.rabbitmq.destination.routing_key': key,
    'messaging.message.id': 'm1',
    'messaging.message.conversation_id': 'c1',
    'server.address': expect.any(String),
    'server.port': Number(new URL(brokerAddress('AMQP_URL')).port),
  };
  expect(spans.map(summaryOf)).toEqual([
    messagingSpan('send', 'rabbitmq', `amq.direct:${key}`, both),
    messagingSpan('process', 'rabbitmq', `amq.direct:${key}:${queue}`, {
      ...both,
      'messaging.rabbitmq.message.delivery_tag': 1,
    }),
  ]);
  expect(sdk.parentOf(spans[1])).toBe(sdk.idOf(spans[0]));
  expect(sdk.exportedText()).not.toContain('secret');
});

test('sendToQueue makes one span, which on a plain channel ends at once', async () => {
  expect(channel.sendToQueue(queue, body)).toBe(true);
  expect(spans).toMatchObject([{ name: `send ${queue}`, ended: true }]);
  const { properties } = await eventually(() => channel.get(queue));
  expect(properties.headers).toEqual({ traceparent: sdk.traceparentOf(spans[0]) });
});

test('a callback, which a plain channel never calls, does not keep the span open', () => {
  channel.sendToQueue(queue, body, {}, () => {});
  expect(spans).toMatchObject([{ ended: true }]);
});

test("a generated queue name stays out of the span's name", async () => {
  const generated = await channel.assertQueue('', { exclusive: true });
  channel.sendToQueue(generated.queue, body);
  expect(spans).toMatchObject([
    { name: 'send', attributes: { 'messaging.destination.anonymous': true } },
  ]);
});

test('on a confirm channel a span ends with the confirm, with or without a callback', async () => {
  const answers = [];
  confirming.sendToQueue(queue, body);
  confirming.publish('', queue, body, {}, (error) => answers.push(error));
  expect(spans).toMatchObject([{ ended: false }, { ended: false }]);

  await confirming.waitForConfirms();
  expect(spans).toMatchObject(Array(2).fill({ ended: true, status: { code: 0 } }));
  expect(answers).toEqual([null]);
});

test('a nack fails the span of that message alone', async () => {
  const limits = { 'x-max-length': 1, 'x-overflow': 'reject-publish' };
  const small = await channel.assertQueue(uniqueName(), { exclusive: true, arguments: limits });
  confirming.sendToQueue(small.queue, body);
  confirming.sendToQueue(small.queue, body);
  await eventually(() => spans.every(({ ended }) => ended));
  expect(spans.map(({ status }) => status.code)).toEqual([0, SpanStatusCode.ERROR]);
});

test('a channel that closes fails the unconfirmed span, and that of a later send', async () => {
  const closed = new Promise((resolve) => confirming.on('error', () => {}).on('close', resolve));
  confirming.publish(uniqueName('missing'), '', body);
  await closed;
  expect(() => confirming.sendToQueue(queue, body)).toThrow('Channel closed');
  expect(spans).toMatchObject(Array(2).fill({ status: { code: SpanStatusCode.ERROR } }));
});
