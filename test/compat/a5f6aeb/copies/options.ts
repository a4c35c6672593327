// Contexts and options of one copy hold for the clients that the other has wrapped.
import assert from 'node:assert/strict';
import {
  type Channel,
  type Checks,
  type Copy,
  FIELDS,
  type Headers,
  newChannel,
  newMessage,
  sendOn,
} from './fixtures.js';

/** What the channel writes while `FIELDS` is the active context. */
function writtenBy({ core }: Copy, channel: Channel): Headers {
  return core.run(core.extract(FIELDS), () => sendOn(channel));
}

export const checks: Checks = {
  "one's context is written by the other's Pub/Sub and EventBridge"(one, other) {
    const context = one.core.extract(FIELDS);
    assert.deepEqual(other.pubsub.inject(context, { data: 'a' }).attributes, {
      ...FIELDS,
      googclient_traceparent: FIELDS.traceparent,
      googclient_tracestate: FIELDS.tracestate,
    });
    const entry = other.eventbridge.inject(context, { Detail: '{}' }, { writeDetail: true });
    assert.deepEqual(JSON.parse(entry.Detail), FIELDS);
  },

  "the other's withMessage stays in the trace that one started"(one, other) {
    const message = { offset: '7', headers: {} };
    const [outer, inner] = one.kafkajs.withMessage(message, () => [
      one.core.current(),
      other.kafkajs.withMessage(message, other.core.current),
    ]);
    assert.ok(outer);
    assert.equal(inner?.traceparent, outer.traceparent);
  },

  "one's root steers the other's client, also after it is wrapped"(one, other) {
    const root = one.kit.createRoot({ baggage: ['user'] });
    const channel = other.amqplib.wrapChannel(newChannel(), root.options);
    assert.equal(writtenBy(other, channel).baggage, 'user=7');
    root.setOptions({ baggage: ['tenant'] });
    assert.equal(writtenBy(other, channel).baggage, 'tenant=acme');
    root.setEnabled(false);
    assert.deepEqual(writtenBy(other, channel), {});
    root.setEnabled(true);
    assert.equal(writtenBy(other, channel).baggage, 'tenant=acme');
  },

  "one's root steers the other's handler"(one, other) {
    const root = one.kit.createRoot({ baggage: ['user'] });
    const handler = other.kafkajs.wrapHandler<string | undefined, { message: object }>(
      () => other.core.current()?.baggage.serialize(),
      root.options,
    );
    assert.equal(handler({ message: newMessage() }), 'user=7');
    root.setOptions({ baggage: ['tenant'] });
    assert.equal(handler({ message: newMessage() }), 'tenant=acme');
  },

  "the other's options by hand win over one's root, whichever wraps first"(one, other) {
    const root = one.kit.createRoot({ baggage: ['user'], writeFormats: ['b3'] });
    const byRoot = (channel: Channel) => one.amqplib.wrapChannel(channel, root.options);
    const byHand = (channel: Channel) =>
      other.amqplib.wrapChannel(channel, { baggage: ['tenant'] });
    const channels = [byHand(byRoot(newChannel())), byRoot(byHand(newChannel()))];

    for (const channel of channels) {
      const { baggage, b3 } = writtenBy(other, channel);
      assert.deepEqual([baggage, typeof b3], ['tenant=acme', 'string']);
    }
    root.setEnabled(false);
    for (const channel of channels) assert.equal(writtenBy(other, channel).baggage, 'tenant=acme');
  },

  async "the other's options for a channel lie on those of one's connection"(one, other) {
    const connection = one.amqplib.wrapConnection(
      { createChannel: async () => newChannel() },
      { baggage: ['user'], writeFormats: ['b3'] },
    );
    const channel = other.amqplib.wrapChannel(await connection.createChannel(), {
      baggage: ['tenant'],
    });
    const { baggage, b3 } = writtenBy(other, channel);
    assert.deepEqual([baggage, typeof b3], ['tenant=acme', 'string']);
  },
};
