// What a handler of one copy has refused goes no further through the other.
import assert from 'node:assert/strict';
import type { Options } from 'trace-carrier';
import { withBridge } from '../../support/sdk.js';
import {
  type Checks,
  type Copy,
  FIELDS,
  type Headers,
  newChannel,
  newMessage,
  sendOn,
  TRACE_ID,
} from './fixtures.js';

/** Calls `fn` as a handler that `copy` has wrapped, with a message that has `FIELDS`. */
function inHandler<T>(copy: Copy, options: Options, fn: (message: { headers: Headers }) => T): T {
  const handler = copy.kafkajs.wrapHandler(
    ({ message }: { message: { headers: Headers } }) => fn(message),
    options,
  );
  return handler({ message: newMessage() });
}

function assertRestartIsHeeded(one: Copy, other: Copy): void {
  const channel = other.amqplib.wrapChannel(newChannel());
  const [started, sent] = inHandler(one, { mode: 'restart' }, ({ headers }) => {
    return [one.core.current(), sendOn(channel, { ...headers, ticket: '7' })] as const;
  });
  assert.deepEqual(Object.keys(sent).sort(), ['ticket', 'traceparent']);
  assert.notEqual(started?.traceId, TRACE_ID);
  assert.equal(sent.traceparent?.split('-')[1], started?.traceId);
}

export const checks: Checks = {
  "the headers that one's restart refused are purged by the other's send": assertRestartIsHeeded,

  'they are purged under the bridge of either'(one, other) {
    for (const { opentelemetry } of [one, other]) {
      withBridge(opentelemetry.useOpenTelemetry, () => assertRestartIsHeeded(one, other));
    }
  },

  "they are purged by the other's send from one's batch handler"(one, other) {
    const channel = other.amqplib.wrapChannel(newChannel());
    const message = { properties: { headers: { ...FIELDS } } };
    const forward = (messages: (typeof message)[]) =>
      messages.map(({ properties }) => sendOn(channel, properties.headers));
    const [sent] = one.amqplib.wrapBatchHandler(forward, { mode: 'restart' })([message]);
    assert.ok(sent);
    assert.doesNotMatch(JSON.stringify(sent), new RegExp(`${TRACE_ID}|shop=eu|acme`));
  },

  "an outbox's message keeps its trace in the other's send from that handler"(one, other) {
    const channel = other.amqplib.wrapChannel(newChannel());
    const stored = { traceparent: '00-e4d3c2b1a0f94857a6b5c4d3e2f10987-0123456789abcdef-01' };
    assert.deepEqual(
      inHandler(one, { mode: 'restart' }, () => sendOn(channel, stored)),
      stored,
    );
  },

  "one's restart holds where the other reads the message inside the handler"(one, other) {
    inHandler(one, { mode: 'restart' }, (message) => {
      assert.equal(other.kafkajs.extract(message), undefined);
      const inner = other.kafkajs.withMessage(message, other.core.current);
      assert.ok(inner);
      assert.notEqual(inner.traceId, TRACE_ID);
      assert.equal(inner.baggage.size, 0);
    });
  },

  "one's baggage list holds for the other's send, and for its read of the message"(one, other) {
    const channel = other.amqplib.wrapChannel(newChannel());
    const seen = inHandler(one, { baggage: ['user'] }, (message) => [
      sendOn(channel, message.headers).baggage,
      other.kafkajs.extract(message)?.baggage.serialize(),
    ]);
    assert.deepEqual(seen, ['user=7', 'user=7']);
  },

  "baggage that one's handler removes does not return when the other sends its header"(one, other) {
    const channel = other.amqplib.wrapChannel(newChannel());
    const sent = inHandler(one, {}, () =>
      one.core.withBaggage({ user: undefined }, () => sendOn(channel, { baggage: FIELDS.baggage })),
    );
    assert.equal(sent.baggage, 'tenant=acme');
  },

  "nor does it return where the other enters the message again, under the other's bridge"(
    one,
    other,
  ) {
    const channel = other.amqplib.wrapChannel(newChannel());
    const forward = (): Headers =>
      other.core.withBaggage({ user: undefined }, () =>
        sendOn(channel, { baggage: FIELDS.baggage }),
      );
    withBridge(other.opentelemetry.useOpenTelemetry, () => {
      const sent = inHandler(one, {}, (message) => other.kafkajs.withMessage(message, forward));
      assert.equal(sent.baggage, 'tenant=acme');
    });
  },
};
