import { expect, jest, test } from '@jest/globals';
import { SpanStatusCode } from '@opentelemetry/api';
import { execFileSync } from 'node:child_process';
import { wrapClient, wrapHandler } from 'trace-carrier/mqtt';
import { FIELDS } from '../../../contract/rig.js';
import { messagingSpan, setUp, spans, summaryOf } from '../../integrations/opentelemetry/sdk.js';
import { deliver, offlineClient } from './client.js';

const turn = () => new Promise(setImmediate);

test('spans have the topic and the server as attributes, and no topic in their names', () => {
  setUp();
  const options = { hostname: 'broker', port: 1883, username: 'ada', password: 'secret' };
  const client = wrapClient(offlineClient(options)).on('message', () => undefined);
  client.publish('devices/17/state', 'x');
  deliver(client, FIELDS, 'devices/17/state');

  const attributes = {
    'messaging.destination.anonymous': true,
    'server.address': 'broker',
    'server.port': 1883,
  };
  expect(spans.map(summaryOf)).toEqual(
    ['send', 'process'].map((name) => ({
      ...messagingSpan(name, 'mqtt', 'devices/17/state', attributes),
      name,
    })),
  );
});

test.each([
  [{ 'messaging.destination.template': 'devices/{id}' }, 'send devices/{id}'],
  [{ 'messaging.destination.anonymous': undefined }, 'send devices/17'],
])('the attributes option names the span: %o', (attributes, name) => {
  setUp({ attributes: () => attributes });
  wrapClient(offlineClient()).publish('devices/17', 'x');
  expect(spans.map((span) => span.name)).toEqual([name]);
});

test.each([
  ['QoS 1', { qos: 1 }, undefined],
  ['QoS 1 and a callback', { qos: 1 }, jest.fn()],
  ['QoS 0 and a callback', { qos: 0 }, jest.fn()],
])('the span of a publish with %s ends with the answer', (_, options, callback) => {
  setUp();
  const client = wrapClient(offlineClient()).publish('a', 'x', options, callback);
  expect(spans.map(({ ended }) => ended)).toEqual([false]);

  const error = new RangeError('refused');
  [...client.queue, ...Object.values(client.outgoing)][0].cb(error);
  expect(spans[0].attributes['error.type']).toBe('RangeError');
  if (callback) expect(callback.mock.calls).toEqual([[error]]);
});

test('publishAsync has one span, which ends with the answer', async () => {
  setUp();
  const client = wrapClient(offlineClient());
  const publishing = client.publishAsync('a', 'x');
  await turn();
  expect(spans.map(({ ended }) => ended)).toEqual([false]);
  client.queue[0].cb();
  await publishing;
  expect(spans.map(({ ended }) => ended)).toEqual([true]);
});

test("a publish with no callback on a disconnecting client still gives the client's error", () => {
  setUp();
  const onError = jest.fn();
  const client = wrapClient(offlineClient()).on('error', onError);
  client.disconnecting = true;
  client.publish('a', 'x', { qos: 1 });
  expect(onError.mock.calls.map(([{ message }]) => message)).toEqual(['client disconnecting']);
});

test.each([1, 2])('a message has one span, which waits for %i async listeners', async (count) => {
  setUp();
  const client = wrapClient(offlineClient()).on('message', () => undefined);
  const finishers = [];
  for (let added = 0; added < count; added++) {
    client.on('message', () => new Promise((resolve) => finishers.push(resolve)));
  }
  deliver(client);
  for (const finish of finishers) {
    await turn();
    expect(spans.map(({ ended }) => ended)).toEqual([false]);
    finish();
  }
  await turn();
  expect(spans.map(({ ended }) => ended)).toEqual([true]);
});

test('a listener that throws fails the span', () => {
  setUp();
  const client = wrapClient(offlineClient()).on('message', () => JSON.parse('{'));
  expect(() => deliver(client)).toThrow('JSON');
  expect(spans.map(({ status }) => status.code)).toEqual([SpanStatusCode.ERROR]);
});

test('a message with no listener has no span, and one with a wrapped listener has one', () => {
  setUp();
  const client = wrapClient(offlineClient({ hostname: 'broker' }));
  deliver(client);
  expect(spans).toEqual([]);
  deliver(client.once('message', wrapHandler(jest.fn())));
  expect(spans.map(({ attributes }) => attributes['server.address'])).toEqual(['broker']);
});

// Jest keeps a test from seeing unhandled rejections, so this runs in a process of its own.
test('the rejection of each async listener is still unhandled, once', () => {
  const program = `
    import { EventEmitter } from 'node:events';
    import { wrapClient } from './adapters/mqtt/index.ts';
    process.on('unhandledRejection', (reason) => console.log(reason));
    for (const reasons of [['alone'], ['first', 'second', 'third']]) {
      const client = wrapClient(Object.assign(new EventEmitter(), { publish() {} }));
      for (const reason of reasons) client.on('message', () => Promise.reject(reason));
      client.emit('message', 'a', 'x', {});
    }`;
  const args = ['--import', 'tsx', '--input-type=module', '--eval', program];
  const printed = execFileSync(process.execPath, args, { encoding: 'utf8' });
  expect(printed.trim().split('\n').sort()).toEqual(['alone', 'first', 'second', 'third']);
});
