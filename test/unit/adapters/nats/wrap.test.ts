// The connections here are the mocks that users write in their own tests.
import { expect, jest, test } from '@jest/globals';
import { headers } from '@nats-io/transport-node';
import { current, run } from 'trace-carrier';
import { extract, wrapConnection } from 'trace-carrier/nats';
import { definition } from '../../../../adapters/nats/definition.js';
import { contextOf, listen, TRACEPARENT } from '../../../support/values.js';

const CONTEXT = contextOf();

test.each(['publish', 'request'])('a mock with only %s is traced, and its spy answers', (name) => {
  const connection = wrapConnection({ [name]: jest.fn(() => 'result') });
  expect(run(CONTEXT, () => connection[name]('orders', 'a'))).toBe('result');
  expect(Object.keys(connection)).toEqual([name]);
  expect(connection[name]).toHaveBeenCalledTimes(1);
  expect(connection[name].mock.calls[0][2].headers.get('traceparent')).toBe(TRACEPARENT);
});

test('mocks that give nothing are passed through', async () => {
  const resolving = () => jest.fn(async () => undefined);
  const mock = { subscribe: jest.fn(), request: resolving(), requestMany: resolving() };
  const connection = wrapConnection(mock, { mode: 'restart' });
  expect(connection.subscribe('orders')).toBeUndefined();
  expect(connection.subscribe).toHaveBeenCalledWith('orders');
  expect(await connection.request('orders')).toBeUndefined();
  expect(await connection.requestMany('orders')).toBeUndefined();
});

test('an object with none of the methods is refused, and they are named', () => {
  expect(() => wrapConnection({ close() {} })).toThrow(/publish or request .* subscribe/);
});

test.each(['publish', 'request'])("when disabled, %s gets the caller's very arguments", (name) => {
  const connection = wrapConnection({ [name]: jest.fn() }, { enabled: false });
  const options = { headers: headers() };
  run(CONTEXT, () => {
    connection[name]('orders');
    connection[name]('orders', 'a', options);
  });
  const [first, second] = connection[name].mock.calls;
  expect(first).toStrictEqual(['orders']);
  expect(second[2]).toBe(options);
  expect(options.headers.keys()).toEqual([]);
});

test.each([
  ['orders', ''],
  ['_INBOX.a', ''],
  ['deliveries', '$JS.ACK.a'],
])("when disabled, a callback on %s keeps its caller's context", (subject, reply) => {
  const subscribe = (_, { callback }) => callback(null, { subject, reply, data: 'a' });
  const connection = wrapConnection({ subscribe }, { enabled: false });
  expect(run(CONTEXT, () => connection.subscribe(subject, { callback: current }))).toBe(CONTEXT);
});

test('a message that is published while a request is being made is traced too', () => {
  const publish = jest.fn();
  const connection = wrapConnection({ publish, request: () => connection.publish('audit', 'a') });
  run(CONTEXT, () => connection.request('orders', 'a'));
  expect(extract(publish.mock.calls[0][2]).traceparent).toBe(TRACEPARENT);
});

test('a server that is older than headers gets none', () => {
  const { kinds, options } = listen();
  const info = { server_id: 'a', version: '2.1.9', max_payload: 1024 };
  const connection = wrapConnection({ info, publish: jest.fn() }, options);
  run(CONTEXT, () => connection.publish('orders', 'a'));
  expect(connection.publish.mock.calls).toStrictEqual([['orders', 'a']]);
  expect(kinds()).toEqual(['dropped traceparent']);
});

test.each([
  ['nats.example:4222', 'nats.example', 4222],
  ['[::1]:4223', '::1', 4223],
  ['', undefined, undefined],
])('the server %j is described as %j and %j', (server, address, port) => {
  const { attributes } = definition.describe({}, { connection: { getServer: () => server } });
  expect([attributes['server.address'], attributes['server.port']]).toEqual([address, port]);
});

test.each([
  ['orders.customerAddressChanged', false],
  ['orders.EU.42', false],
  ['replies.7hK2mQ9xLp0ZbT4vWc8RdY.1', true],
  ['_INBOX.a', true],
])('that %s is a generated name is %j', (subject, anonymous) => {
  expect(definition.describe({ subject }, undefined).anonymous).toBe(anonymous);
});
