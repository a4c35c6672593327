// wrapConnection on each kind of connection, and a ChannelWrapper with the channel below it.
import { afterEach, beforeEach, describe, expect, jest, test } from '@jest/globals';
import { connect as manage } from 'amqp-connection-manager';
import amqp from 'amqplib';
import callbackApi from 'amqplib/callback_api';
import { once } from 'node:events';
import { promisify } from 'node:util';
import { current, run, TraceContext } from 'trace-carrier';
import { wrapChannel, wrapConnection, wrapHandler } from 'trace-carrier/amqplib';
import { closing } from '../contract/rig.js';
import { brokerAddress, eventually, uniqueName } from '../support/clients.js';
import { contextOf, listen, TRACE_ID, TRACEPARENT } from '../support/values.js';
import { useWarnings } from '../support/warnings.js';
import { idOf, parentOf, setUp, spans } from '../unit/integrations/opentelemetry/sdk.js';

const URL = brokerAddress('AMQP_URL');
const BODY = Buffer.from('order');
const CONTEXT = contextOf(TRACEPARENT, '', 'tenant=acme,role=admin');
const defer = closing(afterEach);
const warnings = useWarnings();

let bare, queue;
beforeEach(async () => {
  const connection = await opened(amqp.connect(URL));
  bare = await connection.createChannel();
  queue = uniqueName();
  await bare.assertQueue(queue);
  defer(() => bare.deleteQueue(queue));
});

async function opened(connecting) {
  const connection = await connecting;
  defer(() => connection.close());
  return connection;
}

function manager() {
  const created = manage(URL, { reconnectTimeInSeconds: 0.05 });
  defer(() => created.close());
  return created;
}

const nextHeaders = async () =>
  (await eventually(() => bare.get(queue, { noAck: true }))).properties.headers;
const sendOn = (channel) => run(CONTEXT, () => channel.sendToQueue(queue, BODY));

describe('wrapConnection', () => {
  test.each([
    ['createChannel', {}],
    ['createConfirmChannel', {}],
    ['createConfirmChannel', { recovery: true }],
  ])('traces the channel from %s, with its options (%j)', async (create, socketOptions) => {
    const connection = await opened(amqp.connect(URL, socketOptions));
    expect(wrapConnection(connection, { baggage: ['tenant'] })).toBe(connection);
    sendOn(await connection[create]());
    expect(await nextHeaders()).toEqual({ traceparent: TRACEPARENT, baggage: 'tenant=acme' });
  });

  test.each([[{}], [{ recovery: true }]])('serves the callback API (%j)', async (socketOptions) => {
    const connection = wrapConnection(await promisify(callbackApi.connect)(URL, socketOptions));
    defer(promisify(connection.close.bind(connection)));
    run(CONTEXT, () => connection.createChannel((_, channel) => channel.sendToQueue(queue, BODY)));
    expect((await nextHeaders()).traceparent).toBe(TRACEPARENT);
  });

  test("lets a channel's own options go over the connection's, with no warning", async () => {
    const options = { baggage: ['tenant'], mode: 'restart' };
    const connection = wrapConnection(await opened(amqp.connect(URL)), options);
    const [channel, other] = [await connection.createChannel(), await connection.createChannel()];
    const seen = [];
    await channel.consume(queue, () => seen.push(current()), { noAck: true });
    wrapChannel(channel, { mode: 'forward' });

    sendOn(wrapChannel(other, { baggage: true }));
    const context = await eventually(() => seen[0]);
    expect([context.traceId, String(context.baggage)]).toEqual([TRACE_ID, 'tenant=acme']);
    expect(warnings).toEqual([]);
  });
});

describe.each([
  ['a wrapped manager', (options, own) => wrapConnection(manager(), options).createChannel(own)],
  [
    'a wrapped ChannelWrapper',
    (options, own) => wrapChannel(manager().createChannel(own), options),
  ],
  [
    'a manager that is wrapped after its ChannelWrapper was made',
    (options, own) => {
      const created = manager();
      const wrapper = created.createChannel(own);
      wrapConnection(created, options);
      return wrapper;
    },
  ],
])('%s', (_, wrapperWith) => {
  test('keeps the trace of each first publish, for a consumer that is made in setup', async () => {
    const seen = {};
    const note = ({ content }) => (seen[content] = current().traceId);
    const setup = (channel) => channel.consume(queue, note, { noAck: true });
    const wrapper = wrapperWith({}, { setup });
    const contexts = Array.from({ length: 4 }, () => TraceContext.create());
    const send = (context) => run(context, () => wrapper.sendToQueue(queue, context.traceId));

    await Promise.all(contexts.slice(0, 3).map(send));
    await eventually(() => Object.keys(seen).length === 3);
    wrapper._connectionManager.reconnect();
    await once(wrapper, 'connect');
    await send(contexts[3]);

    await eventually(() => Object.keys(seen).length === 4);
    expect(seen).toEqual(Object.fromEntries(contexts.map(({ traceId }) => [traceId, traceId])));
  });

  test('gives one span for each side, also if the channel below is wrapped by hand', async () => {
    setUp();
    const wrapper = wrapperWith({}, { json: true, setup: (channel) => wrapChannel(channel) });
    const published = wrapper.publish('', queue, { order: 1 });
    await wrapper.consume(queue, async (message) => {
      await new Promise((resolve) => setTimeout(resolve, 30));
      wrapper.nack(message, false, false);
    });
    await published;

    await eventually(() => spans[1]?.ended);
    expect(spans.map(({ name }) => name)).toEqual([`send ${queue}`, `process ${queue}`]);
    expect(parentOf(spans[1])).toBe(idOf(spans[0]));
    expect(spans[1].attributes['error.type']).toBe('nack');
    expect(warnings).toEqual([]);
  });

  test("reads a message once, and by the handler's own options", async () => {
    const [heard, handler] = [listen(), jest.fn(current)];
    await wrapperWith(heard.options).consume(queue, wrapHandler(handler, { baggage: false }));
    const headers = { traceparent: TRACEPARENT, tracestate: '!', baggage: 'role=admin' };
    bare.sendToQueue(queue, BODY, { headers });
    expect((await eventually(() => handler.mock.results[0])).value).toEqual(contextOf());
    expect(heard.kinds()).toEqual(['invalid tracestate']);
  });

  test('starts no trace below for a publish that was made outside any', async () => {
    const wrapper = run(CONTEXT, () => wrapperWith({ startTraces: false }, { json: true }));
    await wrapper.sendToQueue(queue, { order: 1 });
    expect(await nextHeaders()).toEqual({});
  });
});

test('a publish that was buffered before the frame size was known is fitted to it', async () => {
  const created = manage(`${URL}?frameMax=4096`);
  defer(() => created.close());
  const heard = listen();
  const wrapper = wrapConnection(created, heard.options).createChannel();
  const large = contextOf(TRACEPARENT, '', `note=${'x'.repeat(5000)}`);
  await run(large, () => wrapper.sendToQueue(queue, BODY));
  expect(await nextHeaders()).toEqual({ traceparent: TRACEPARENT });
  expect(heard.kinds()).toEqual(['dropped baggage']);
});
