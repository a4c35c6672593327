import { expect, test } from '@jest/globals';
import { withMessage, wrapFlowProducer, wrapQueue } from 'trace-carrier/bullmq';
import { exportedText, setUp, spans } from '../../integrations/opentelemetry/sdk.js';

const add = () => undefined;

test("a job's spans name its queue, its name and its id, and never its data", () => {
  setUp();
  wrapQueue({ name: 'orders', add }).add('bill', 'secret', { jobId: 'mine' });
  withMessage({ queueName: 'orders', name: 'bill', id: 'mine', data: 'secret' }, add);

  expect(spans.map(({ name }) => name)).toEqual(['send orders', 'process orders']);
  for (const { attributes } of spans) {
    expect(attributes).toMatchObject({
      'messaging.system': 'bullmq',
      'messaging.message.id': 'mine',
      'bullmq.job.name': 'bill',
    });
  }
  expect(exportedText()).not.toContain('secret');
});

test("each node's span names that node's queue", () => {
  setUp();
  wrapFlowProducer({ add }).add({ queueName: 'orders', children: [{ queueName: 'invoices' }] });
  expect(spans.map(({ name }) => name)).toEqual(['send orders', 'send invoices']);
});

test.each([
  [{ host: 'cache', port: 7000, password: 'secret' }, 'cache', 7000],
  [{ host: 'cache' }, 'cache', 6379],
  [{ url: 'rediss://user:secret@cache:7000/2' }, 'cache', 7000],
  [{ url: 'redis://cache' }, 'cache', 6379],
  [{ options: { host: 'cache', port: 7000 } }, 'cache', 7000],
  [{ options: { host: 'localhost', sentinels: [{}] } }, undefined, undefined],
  [{ options: { host: 'localhost', path: '/run/redis.sock' } }, undefined, undefined],
  [{ url: 'secret junk' }, undefined, undefined],
  [undefined, undefined, undefined],
])('the connection %j is the server %s, port %s', (connection, address, port) => {
  setUp();
  const client = { name: 'orders', opts: { connection }, add };
  wrapQueue(client).add('bill', {});
  withMessage({ opts: {}, queue: client }, add);

  const servers = spans.map(({ attributes }) => [
    attributes['server.address'],
    attributes['server.port'],
  ]);
  expect(servers).toEqual(Array(2).fill([address, port]));
  expect(exportedText()).not.toContain('secret');
});
