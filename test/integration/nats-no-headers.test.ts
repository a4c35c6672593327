// A server with `no_header_support` closes the connection of a client that sends it a header.
import { afterAll, afterEach, beforeAll, expect, jest, test } from '@jest/globals';
import { connect } from '@nats-io/transport-node';
import { run } from 'trace-carrier';
import { inject, wrapConnection } from 'trace-carrier/nats';
import { startPrivateBroker } from '../brokers/start.js';
import { closing } from '../contract/rig.js';
import { contextOf, listen } from '../support/values.js';

const CONTEXT = contextOf();
const timeout = 10_000;
const defer = closing(afterEach);
let broker;

beforeAll(async () => {
  broker = await startPrivateBroker('nats', { settings: { no_header_support: true } });
}, 240_000);
afterAll(() => broker.stop());

async function open() {
  const connection = await connect({ servers: broker.url, reconnect: false });
  defer(() => connection.close());
  return connection;
}

/** Gives the list in which a bare subscriber notes each message, before it answers. */
async function listenTo(subject) {
  const bare = await open();
  const received = [];
  function callback(_, message) {
    received.push([message.string(), message.headers]);
    message.respond('ok');
  }
  bare.subscribe(subject, { callback });
  await bare.flush();
  return received;
}

test('every kind of send arrives without headers, with one event each', async () => {
  const received = await listenTo('orders');
  const { events, options } = listen();
  const connection = wrapConnection(await open(), options);

  await run(CONTEXT, async () => {
    connection.publish('orders', 'publish');
    connection.publish('orders', 'injected', inject(CONTEXT));
    await connection.requestMany('orders', 'requestMany', { maxWait: 1 });
    await connection.request('orders', 'noMux', { timeout, noMux: true });
    await connection.request('orders', 'request', { timeout });
  });

  const bodies = ['publish', 'injected', 'requestMany', 'noMux', 'request'];
  expect(received).toEqual(bodies.map((body) => [body, undefined]));
  const reason = expect.stringContaining('a NATS server without header support');
  expect(events).toEqual(
    bodies.map(() => ({ type: 'dropped', field: 'traceparent', reason, system: 'nats' })),
  );
});

test('there is one warning when nothing listens for events', async () => {
  const warn = jest.spyOn(process, 'emitWarning').mockImplementation(() => {});
  defer(() => warn.mockRestore());
  const connection = wrapConnection(await open());
  connection.publish('orders', 'a');
  connection.publish('orders', 'b');
  await connection.flush();
  expect(warn.mock.calls).toEqual([
    [expect.stringContaining('without header support'), 'TraceCarrierWarning'],
  ]);
});
