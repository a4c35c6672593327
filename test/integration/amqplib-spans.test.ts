// What only RabbitMQ's spans have: the server, refusals, and returned messages.
import { afterEach, beforeEach, describe, expect, test } from '@jest/globals';
import { SpanKind, SpanStatusCode } from '@opentelemetry/api';
import { connect } from 'amqplib';
import { once } from 'node:events';
import { createRequire } from 'node:module';
import { withMessage, wrapChannel, wrapHandler } from 'trace-carrier/amqplib';
import { brokerAddress, eventually, uniqueName } from '../support/clients.js';
import { exportedText, setUp, spans } from '../unit/integrations/opentelemetry/sdk.js';

const fromExamples = createRequire(new URL('../../examples/package.json', import.meta.url).href);
const BODY = Buffer.from('hello');
const url = new URL(brokerAddress('AMQP_URL'));
let connection, bare, channel, queue;

beforeEach(async () => {
  setUp();
  connection = await connect(url.href, { noDelay: true });
  bare = await connection.createChannel();
  channel = wrapChannel(await connection.createConfirmChannel());
  ({ queue } = await bare.assertQueue(uniqueName(), { exclusive: true }));
});
afterEach(() => connection.close());

const serverOf = ({ attributes }) => [attributes['server.address'], attributes['server.port']];
const failureOf = ({ status, attributes }) =>
  status.code === SpanStatusCode.ERROR ? attributes['error.type'] : 'ok';

test('the spans of a send, a delivery and a get name the server, and no credentials', async () => {
  channel.sendToQueue(queue, BODY);
  await channel.waitForConfirms();
  withMessage(await channel.get(queue, { noAck: true }), () => {});
  await channel.consume(queue, () => {}, { noAck: true });
  bare.sendToQueue(queue, BODY);
  await eventually(() => spans.length === 3);

  expect(spans.map(serverOf)).toEqual(Array(3).fill([url.hostname, Number(url.port)]));
  expect(exportedText()).not.toContain(url.password);
});

test('a server that was reached by name has that name, through a ChannelWrapper too', async () => {
  const hostname = url.hostname.replace('127.0.0.1', 'localhost');
  const byName = Object.assign(new URL(url), { hostname }).href;
  const options = { connectionOptions: { family: 4 } };
  const manager = fromExamples('amqp-connection-manager').connect(byName, options);
  try {
    const wrapper = wrapChannel(manager.createChannel());
    await once(wrapper, 'connect');
    await wrapper.sendToQueue(queue, BODY);
  } finally {
    await manager.close();
  }
  expect(spans.map(serverOf)).toEqual([[hostname, Number(url.port)]]);
});

test('a returned message makes no span', async () => {
  const returned = once(channel, 'return');
  channel.sendToQueue(uniqueName('nowhere'), BODY, { mandatory: true });
  await Promise.all([returned, channel.waitForConfirms()]);
  expect(spans.map(({ kind }) => kind)).toEqual([SpanKind.PRODUCER]);
});

/** Calls `answer` while the handlers of three messages run, and gives how each span ended. */
async function outcomesOf(answer, consumeOptions = {}) {
  const messages = [];
  let finish;
  const finished = new Promise((resolve) => (finish = resolve));
  await channel.consume(queue, (message) => messages.push(message) && finished, consumeOptions);
  for (let count = 0; count < 3; count++) bare.sendToQueue(queue, BODY);
  await eventually(() => messages.length === 3);

  answer(messages);
  finish();
  await eventually(() => spans.every(({ ended }) => ended));
  return spans.map(failureOf);
}

test.each([
  ['ack', ([, second]) => channel.ack(second), 'ok ok ok'],
  ['nack', ([, second]) => channel.nack(second, false, false), 'ok nack ok'],
  ['reject', ([, second]) => channel.reject(second, false), 'ok reject ok'],
  ['nack of a copy', ([, second]) => channel.nack({ ...second }, false, false), 'ok nack ok'],
  ['nack with allUpTo', ([, second]) => channel.nack(second, true, false), 'nack nack ok'],
  ['nackAll', () => channel.nackAll(false), 'nack nack nack'],
  ['ack, then nackAll', ([, it]) => [channel.ack(it), channel.nackAll(false)], 'nack ok nack'],
  [
    'ack with allUpTo, then nackAll',
    ([, second]) => [channel.ack(second, true), channel.nackAll(false)],
    'ok ok nack',
  ],
  ['ackAll, then nackAll', () => [channel.ackAll(), channel.nackAll(false)], 'ok ok ok'],
])('%s marks the running messages that the broker takes it for', async (_, answer, expected) => {
  expect((await outcomesOf(answer)).join(' ')).toBe(expected);
});

test('nackAll marks no message of a consumer that needs no acknowledgement', async () => {
  const outcomes = await outcomesOf(() => channel.nackAll(false), { noAck: true });
  expect(outcomes).toEqual(['ok', 'ok', 'ok']);
});

describe('a handler that returns no promise', () => {
  async function deliver(consumer = channel, options = {}) {
    const kept = [];
    await consumer.consume(queue, (message) => void kept.push(message), options);
    bare.sendToQueue(queue, BODY);
    return eventually(() => kept[0]);
  }
  const states = () => spans.map((span) => (span.ended ? failureOf(span) : 'open'));

  test.each([
    ['ack', (message) => channel.ack(message), 'ok'],
    ['nack', (message) => channel.nack(message, false, false), 'nack'],
    ['reject', (message) => channel.reject(message, false), 'reject'],
    ['ackAll', () => channel.ackAll(), 'ok'],
    ['nackAll', () => channel.nackAll(false), 'nack'],
    ["its channel's close", () => channel.close(), 'ok'],
  ])('has a span until %s', async (_, answer, outcome) => {
    const message = await deliver();
    expect(states()).toEqual(['open']);
    await answer(message);
    expect(states()).toEqual([outcome]);
  });

  test('has a span until the nack of its ChannelWrapper', async () => {
    const manager = fromExamples('amqp-connection-manager').connect(url.href);
    try {
      const wrapper = wrapChannel(manager.createChannel());
      await wrapper.waitForConnect();
      ({ queue } = await wrapper.assertQueue(uniqueName(), { exclusive: true }));
      const message = await deliver(wrapper);
      expect(states()).toEqual(['open']);
      wrapper.nack(message, false, false);
      expect(states()).toEqual(['nack']);
    } finally {
      await manager.close();
    }
  });

  test('ends its span on return if the message needs no acknowledgement', async () => {
    await deliver(channel, { noAck: true });
    expect(states()).toEqual(['ok']);
  });

  test('ends its span on return behind a facade, which may never see the answer', async () => {
    await deliver(wrapChannel({ consume: (...args) => bare.consume(...args), ack() {} }));
    expect(states()).toEqual(['ok']);
  });

  test('that throws ends its span at once', async () => {
    bare.sendToQueue(queue, BODY);
    const message = await eventually(() => channel.get(queue));
    expect(() => wrapHandler(() => JSON.parse('{'))(message)).toThrow('JSON');
    expect(states()).toEqual(['SyntaxError']);
  });
});

test('a reject inside withMessage marks the span of a message from get', async () => {
  bare.sendToQueue(queue, BODY);
  const message = await eventually(() => channel.get(queue));
  withMessage(message, () => channel.reject(message, false));
  expect(spans.map(failureOf)).toEqual(['reject']);
});

test('a wrapped facade over a wrapped channel makes one span for a delivery', async () => {
  const facade = wrapChannel({ consume: (...args) => channel.consume(...args) });
  await facade.consume(queue, (message) => channel.ack(message));
  bare.sendToQueue(queue, BODY);
  await eventually(() => spans.length);
  expect(spans).toHaveLength(1);
});
