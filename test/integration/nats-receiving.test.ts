// Every way in which a wrapped connection hands out a message: whose context it has, whose options
// hold, and which spans it gets.
import { afterEach, beforeEach, describe, expect, test } from '@jest/globals';
import { jetstream, jetstreamManager } from '@nats-io/jetstream';
import { connect, createInbox } from '@nats-io/transport-node';
import { SpanStatusCode } from '@opentelemetry/api';
import { AsyncLocalStorage } from 'node:async_hooks';
import { current, run } from 'trace-carrier';
import { extract, withMessage, wrapConnection, wrapHandler } from 'trace-carrier/nats';
import { natsHeaders } from '../contract/drivers/nats.js';
import { undecodedHeaders } from '../contract/nats-undecoded.js';
import { closing, CONTEXT, FIELDS, OTHER_CONTEXT } from '../contract/rig.js';
import { brokerAddress, eventually, uniqueName } from '../support/clients.js';
import { contextOf, listen } from '../support/values.js';
import * as sdk from '../unit/integrations/opentelemetry/sdk.js';

const timeout = 30_000;
const defer = closing(afterEach);
let bare, subject;

async function open(settings = {}) {
  const connection = await connect({ servers: brokerAddress('NATS_URL'), ...settings });
  defer(() => connection.close());
  return connection;
}

beforeEach(async () => {
  subject = uniqueName();
  bare = await open();
});

/** A stream of the subject, with one consumer that is named `worker`. */
async function createStream(consumer = {}) {
  const name = subject;
  const manager = await jetstreamManager(bare, { timeout });
  await manager.streams.add({ name, subjects: [name], storage: 'memory' });
  defer(() => manager.streams.delete(name));
  const config = { durable_name: 'worker', ack_policy: 'explicit', ...consumer };
  await manager.consumers.add(name, config);
}

async function pullConsumer(connection, sent) {
  await createStream();
  await jetstream(bare, { timeout }).publish(subject, 'a', sent);
  return jetstream(connection, { timeout }).consumers.get(subject, 'worker');
}

test.each([
  ['a restart', { mode: 'restart' }, FIELDS.traceparent],
  ['a baggage list', { baggage: ['other'] }, FIELDS.baggage],
])('%s holds for the headers that a JetStream callback forwards', async (_, options, refused) => {
  const [edge, inner] = [wrapConnection(await open(), options), wrapConnection(await open())];
  const onward = bare.subscribe(`${subject}-onward`, { max: 1 });
  const consumer = await pullConsumer(edge, { headers: natsHeaders(FIELDS) });
  const messages = await consumer.consume({
    callback: ({ data, headers }) => inner.publish(`${subject}-onward`, data, { headers }),
  });
  defer(() => messages.stop());

  const { value: forwarded } = await onward[Symbol.asyncIterator]().next();
  expect(forwarded.headers.has('traceparent')).toBe(true);
  expect(forwarded.headers.has('baggage')).toBe(false);
  expect(String(forwarded.headers)).not.toContain(refused);
});

async function pushConsumer(connection, sent, config = {}) {
  await createStream({ deliver_subject: uniqueName('deliveries'), ...config });
  await jetstream(bare, { timeout }).publish(subject, 'a', sent);
  return jetstream(connection, { timeout }).consumers.getPushConsumer(subject, 'worker');
}

async function consume(consumer, options?) {
  const messages = await consumer.consume(options);
  defer(() => messages.stop());
  return messages;
}

async function subscribe(connection, sent, name, options?) {
  const subscription = connection.subscribe(name, options);
  await connection.flush();
  bare.publish(name, 'a', sent);
  return subscription;
}

async function respond(sent, body = 'a') {
  bare.subscribe(subject, { callback: (_, request) => void request.respond(body, sent) });
  await bare.flush();
}

async function firstOf(messages) {
  for await (const message of await messages) return message;
}

const requesting = (noMux) => async (connection, sent) => {
  await respond(sent);
  return connection.request(subject, 'a', { timeout, noMux });
};
const requestingMany = (noMux) => async (connection, sent) => {
  await respond(sent);
  return firstOf(connection.requestMany(subject, 'a', { maxWait: timeout, noMux }));
};

/** Each gives one message, which a bare client has sent with the options `sent`. */
const RETURNED = {
  'an iterated subscription': (connection, sent) => firstOf(subscribe(connection, sent, subject)),
  request: requesting(false),
  'request with noMux': requesting(true),
  requestMany: requestingMany(false),
  'requestMany with noMux': requestingMany(true),
  next: async (...args) => (await pullConsumer(...args)).next({ expires: timeout }),
  fetch: async (...args) => firstOf((await pullConsumer(...args)).fetch({ max_messages: 1 })),
  'an iterated consume': async (...args) => firstOf(consume(await pullConsumer(...args))),
  'an iterated push consumer': async (...args) => firstOf(consume(await pushConsumer(...args))),
};

/** Each has `callback` called with such a message as its last argument. */
const CALLED_BACK = {
  'a subscription': (connection, sent, callback) =>
    subscribe(connection, sent, subject, { callback }),
  'an inbox': (connection, sent, callback) =>
    subscribe(connection, sent, createInbox(), { callback }),
  'a subject of the client': (connection, sent, callback) =>
    subscribe(connection, sent, `$SRV.PING.${subject}`, { callback }),
  'a pull consumer': async (connection, sent, callback) =>
    consume(await pullConsumer(connection, sent), { callback }),
  'a push consumer': async (connection, sent, callback) =>
    consume(await pushConsumer(connection, sent), { callback }),
};

const calledBack = (way) => (connection, sent) =>
  new Promise((resolve, reject) => {
    way(connection, sent, (...args) => resolve(args.at(-1))).catch(reject);
  });
const ALL_WAYS = [
  ...Object.entries(RETURNED),
  ...Object.entries(CALLED_BACK).map(([name, way]) => [`the callback of ${name}`, calledBack(way)]),
];

const traced = () => ({ headers: natsHeaders(FIELDS) });

describe.each(ALL_WAYS)('on a message from %s', (_, receive) => {
  test("the connection's 'restart' holds, unless a call says otherwise", async () => {
    const message = await receive(wrapConnection(await open(), { mode: 'restart' }), traced());

    expect(extract(message)).toBeUndefined();
    for (const context of [withMessage(message, current), wrapHandler(current)(message)]) {
      expect(context.traceId).not.toBe(CONTEXT.traceId);
      expect(context.baggage.size).toBe(0);
    }
    expect(extract(message, { mode: 'forward' }).traceparent).toBe(FIELDS.traceparent);
  });

  test("the connection's options hold when there are no headers", async () => {
    const message = await receive(wrapConnection(await open(), { startTraces: false }), undefined);
    expect(withMessage(message, current)).toBeUndefined();
  });
});

describe('on a connection that was opened in another trace', () => {
  const SUBSCRIBER = contextOf(`00-${'e5'.repeat(16)}-${'f6'.repeat(8)}-01`);

  async function contextIn(way, wrap = (callback) => callback) {
    const connection = wrapConnection(await run(OTHER_CONTEXT, open));
    const seen = [];
    await run(SUBSCRIBER, () =>
      way(
        connection,
        traced(),
        wrap(() => void seen.push(current())),
      ),
    );
    await eventually(() => seen.length > 0);
    return seen[0];
  }

  test.each([
    ['a subscription', CONTEXT.traceId],
    ['a push consumer', CONTEXT.traceId],
    ['a pull consumer', CONTEXT.traceId],
    ['an inbox', undefined],
    ['a subject of the client', undefined],
  ])('the callback of %s runs in the trace %s', async (name, traceId) => {
    expect((await contextIn(CALLED_BACK[name]))?.traceId).toBe(traceId);
  });

  test.each(Object.keys(CALLED_BACK))(
    "wrapHandler gives the callback of %s the message's context",
    async (name) => {
      expect((await contextIn(CALLED_BACK[name], wrapHandler)).traceparent).toBe(
        FIELDS.traceparent,
      );
    },
  );

  test("AsyncLocalStorage.bind gives a callback the subscriber's context", async () => {
    const bind = (callback) => AsyncLocalStorage.bind(callback);
    expect(await contextIn(CALLED_BACK['an inbox'], bind)).toBe(SUBSCRIBER);
  });

  test.each([
    ['a subject', uniqueName()],
    ['an inbox', createInbox()],
  ])('a timeout on %s runs in no context', async (_name, name) => {
    const way = (connection, _, callback) => connection.subscribe(name, { callback, timeout: 1 });
    expect(await contextIn(way)).toBeUndefined();
  });

  test('a "no responders" status runs in no context', async () => {
    function way(connection, _, callback) {
      connection.subscribe(subject, { callback });
      connection.publish(uniqueName(), 'a', { reply: subject });
    }
    expect(await contextIn(way)).toBeUndefined();
  });

  test.each(Object.keys(RETURNED))('code that awaits %s keeps its own context', async (name) => {
    const way = (connection, sent, callback) => RETURNED[name](connection, sent).then(callback);
    expect(await contextIn(way)).toBe(SUBSCRIBER);
  });
});

test('a message whose headers the client cannot decode is handled, with an event', async () => {
  const { kinds, options } = listen();
  const headers = { encode: () => Buffer.from('NATS/1.0\r\nbad name: x\r\n\r\n') };
  const connection = wrapConnection(await open(), options);
  const message = await calledBack(CALLED_BACK['a subscription'])(connection, { headers });
  expect([message.string(), kinds()]).toEqual(['a', ['error message']]);
});

describe('with OpenTelemetry', () => {
  const { spans } = sdk;
  const names = () => spans.map(({ name }) => name);
  const processSpans = () => spans.filter(({ name }) => name.startsWith('process'));
  beforeEach(() => void sdk.setUp());

  test.each(Object.keys(RETURNED))('%s has one span, with the server', async (name) => {
    const message = await RETURNED[name](wrapConnection(await open()), traced());
    withMessage(message, () => undefined);

    const { hostname, port } = new URL(brokerAddress('NATS_URL'));
    expect(processSpans().map(({ attributes }) => attributes)).toEqual([
      expect.objectContaining({ 'server.address': hostname, 'server.port': Number(port) }),
    ]);
  });

  test('a push consumer has one span for a message, and none for a heartbeat', async () => {
    const config = { idle_heartbeat: 100e6, flow_control: true };
    const consumer = await pushConsumer(wrapConnection(await open()), traced(), config);
    const messages = await consume(consumer, { callback: wrapHandler((each) => each.ack()) });
    for await (const { type } of messages.status()) if (type === 'heartbeat') break;

    expect(names()).toEqual([`process ${subject}`]);
    expect(sdk.parentOf(spans[0])).toBe(CONTEXT.spanId);
  });

  test("a subscription's queue group is its consumer group", async () => {
    const options = { queue: 'billing', callback: () => undefined };
    await subscribe(wrapConnection(await open()), traced(), subject, options);
    await eventually(() => spans.length > 0);
    expect(spans[0].attributes['messaging.consumer.group.name']).toBe('billing');
  });

  test('a JetStream publish fails its span if it is refused, and only then', async () => {
    await createStream();
    const js = jetstream(wrapConnection(await open()), { timeout });
    await js.publish(subject, 'a');
    const refused = js.publish(subject, 'a', { expect: { lastSequence: 7 } });
    await expect(refused).rejects.toMatchObject({ name: 'JetStreamApiError' });

    expect(spans.map(({ status, attributes }) => [status.code, attributes['error.type']])).toEqual([
      [SpanStatusCode.UNSET, undefined],
      [SpanStatusCode.ERROR, 'JetStreamApiError'],
    ]);
  });

  test.each(['{"error":{"code":404}}', '{"error":'])('the reply %s fails no span', async (body) => {
    await respond(undefined, body);
    await wrapConnection(await open()).request(subject, 'a', { timeout });
    expect(spans).toMatchObject([{ status: { code: SpanStatusCode.UNSET } }]);
  });

  // The client has marked its promise as handled. Any other would end a process that ignores it.
  test("a request gives the client's own promise", async () => {
    const connection = await open();
    const { request } = connection;
    let clients;
    connection.request = (...args) => (clients = request.apply(connection, args));
    const given = wrapConnection(connection).request(subject, 'a', { timeout });
    await expect(given).rejects.toThrow('responders');
    expect(given).toBe(clients);
  });

  test("a custom inboxPrefix is in no span's name, on either side", async () => {
    const requester = wrapConnection(await open({ inboxPrefix: 'replies.shop' }));
    const responder = wrapConnection(await open());
    responder.subscribe(subject, { callback: (_, { reply }) => responder.publish(reply, 'b') });
    await responder.flush();
    withMessage(await requester.request(subject, 'a', { timeout }), () => undefined);
    requester.publish('replies.shop.fixed', 'c');

    expect(names()).toEqual([`send ${subject}`, `process ${subject}`, 'send', 'process', 'send']);
  });
});

undecodedHeaders();
