// A message that is read from a stream by its sequence has `header` in place of `headers`.
import { afterEach, describe, expect, test } from '@jest/globals';
import { jetstream, jetstreamManager } from '@nats-io/jetstream';
import { connect } from '@nats-io/transport-node';
import { extract, inject, withMessage } from 'trace-carrier/nats';
import { closing } from '../contract/rig.js';
import { brokerAddress, uniqueName } from '../support/clients.js';
import { contextOf, listen, TRACE_ID, TRACEPARENT } from '../support/values.js';
import { setUp, spans } from '../unit/integrations/opentelemetry/sdk.js';

const defer = closing(afterEach);

describe.each(['streams', 'direct'])('the result of %s.getMessage', (api) => {
  async function stored(context) {
    const name = uniqueName();
    const connection = await connect({ servers: brokerAddress('NATS_URL') });
    defer(() => connection.close());
    const manager = await jetstreamManager(connection);
    await manager.streams.add({ name, subjects: [name], storage: 'memory', allow_direct: true });
    defer(() => manager.streams.delete(name));
    const { seq } = await jetstream(connection).publish(name, 'a', inject(context));
    return { subject: name, message: await manager[api].getMessage(name, { seq }) };
  }

  test('gives its context', async () => {
    const { message } = await stored(contextOf(TRACEPARENT, 'a=1', 'k=v'));
    expect(extract(message).traceparent).toBe(TRACEPARENT);
    expect(extract(message).baggage.get('k')).toBe('v');
  });

  test('gives no event if it has no context', async () => {
    const { events, options } = listen();
    const { message } = await stored(undefined);
    expect(extract(message, options)).toBeUndefined();
    expect(events).toEqual([]);
  });

  test('has a span in its trace, which is named for its subject', async () => {
    const { subject, message } = await stored(contextOf());
    setUp();
    withMessage(message, () => {});
    const seen = spans.map((span) => [span.name, span.spanContext().traceId]);
    expect(seen).toEqual([[`process ${subject}`, TRACE_ID]]);
  });
});
