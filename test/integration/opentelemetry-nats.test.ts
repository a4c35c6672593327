import { afterEach, beforeEach, expect, test } from '@jest/globals';
import { connect } from '@nats-io/transport-node';
import { SpanStatusCode } from '@opentelemetry/api';
import { wrapConnection } from 'trace-carrier/nats';
import { brokerAddress, eventually, uniqueName } from '../support/clients.js';
import * as sdk from '../unit/integrations/opentelemetry/sdk.js';

const { messagingSpan, spans } = sdk;
let connection, subject;

beforeEach(async () => {
  sdk.setUp();
  subject = uniqueName();
  connection = wrapConnection(await connect({ servers: brokerAddress('NATS_URL') }));
});
afterEach(() => connection.close());

test('a publish and its callback are named for the subject, as parent and child', async () => {
  let wire;
  connection.subscribe(subject, { callback: (_, message) => void (wire = message.headers) });
  connection.publish(subject, 'secret');
  await eventually(() => wire);

  const { hostname, port } = new URL(brokerAddress('NATS_URL'));
  const server = { 'server.address': hostname, 'server.port': Number(port) };
  expect(spans.map(sdk.summaryOf)).toEqual([
    messagingSpan('send', 'nats', subject, server),
    messagingSpan('process', 'nats', subject, server),
  ]);
  expect(wire.values('traceparent')).toEqual([sdk.traceparentOf(spans[0])]);
  expect(sdk.parentOf(spans[1])).toBe(sdk.idOf(spans[0]));
});

test("a request has one span, and the reply's inbox stays out of its span's name", async () => {
  connection.subscribe(subject, { callback: (_, { reply }) => connection.publish(reply, 'b') });
  await connection.request(subject, 'a', { timeout: 45_000 });
  expect(spans.map(({ name }) => name)).toEqual([`send ${subject}`, `process ${subject}`, 'send']);
});

test('a request that nobody answers fails its span', async () => {
  await expect(connection.request(subject, 'a', { timeout: 45_000 })).rejects.toThrow('responders');
  expect(spans).toMatchObject([{ status: { code: SpanStatusCode.ERROR } }]);
});
