// What the manual says of rabbitmq-client, which has no wrapper.
import { afterEach, expect, test } from '@jest/globals';
import { SpanStatusCode } from '@opentelemetry/api';
import { Connection, ConsumerStatus } from 'rabbitmq-client';
import { current, recordError, run, TraceContext } from 'trace-carrier';
import { inject, wrapHandler } from 'trace-carrier/amqplib';
import { closing } from '../contract/rig.js';
import { brokerAddress, eventually, uniqueName } from '../support/clients.js';
import { setUp, spans } from '../unit/integrations/opentelemetry/sdk.js';

const defer = closing(afterEach);
const COUNT = 90;

test('each message is handled in its own trace, and a DROP fails its span only with recordError', async () => {
  setUp();
  const connection = new Connection(brokerAddress('AMQP_URL'));
  defer(() => connection.close());
  const queue = { queue: uniqueName(), exclusive: true };

  const publisher = connection.createPublisher({ confirm: true, queues: [queue] });
  defer(() => publisher.close());
  const endings = ['throws', 'records', 'drops'];
  const sent = Array.from({ length: COUNT }, (_, index) => ({
    context: TraceContext.create({ sampled: true }),
    ending: endings[index % endings.length],
  }));
  const send = (body) => publisher.send(inject(current(), { routingKey: queue.queue }), body);
  await Promise.all(sent.map(({ context, ending }) => run(context, () => send(ending))));

  const handler = wrapHandler(async ({ body }) => {
    if (body === 'throws') throw new RangeError('no stock');
    if (body === 'records') recordError(new RangeError('no stock'));
    return ConsumerStatus.DROP;
  });
  const consumer = connection.createConsumer(
    { queue: queue.queue, queueOptions: queue, requeue: false },
    handler,
  );
  consumer.on('error', () => {});
  defer(() => consumer.close());
  await eventually(() => spans.length === COUNT);

  const hasFailed = new Map(
    spans.map((span) => [span.spanContext().traceId, span.status.code === SpanStatusCode.ERROR]),
  );
  expect(hasFailed).toEqual(
    new Map(sent.map(({ context, ending }) => [context.traceId, ending !== 'drops'])),
  );
});
