// A message has one span, whichever copies see it, and either copy can add to that span.
import assert from 'node:assert/strict';
import type { ResumeHandover } from 'trace-carrier/kit';
import { type Spans, withBridge } from '../../support/sdk.js';
import {
  type Channel,
  type Checks,
  type Copy,
  newChannel,
  newMessage,
  newPubSubMessage,
  newSubscription,
  sendOn,
} from './fixtures.js';

/** Calls `fn` under the bridge of each copy in turn. */
function withEitherBridge(one: Copy, other: Copy, fn: (spans: Spans) => void): void {
  for (const { opentelemetry } of [one, other]) withBridge(opentelemetry.useOpenTelemetry, fn);
}

const idsOf = (spans: Spans): string[] => spans().map((span) => span.spanContext().spanId);
const valuesOf = (spans: Spans, key: string): unknown[] =>
  spans().map(({ attributes }) => attributes[key]);

export const checks: Checks = {
  "one's facade on the other's client gives one send span"(one, other) {
    const channel = other.amqplib.wrapChannel(newChannel());
    const facade = one.amqplib.wrapChannel<Channel>({
      sendToQueue: (...args) => channel.sendToQueue(...args),
    });
    withEitherBridge(one, other, (spans) => {
      const { traceparent } = sendOn(facade);
      assert.deepEqual(idsOf(spans), [traceparent?.split('-')[2]]);
    });
  },

  "a message that one has buffered gets no second span from the other's client"(one, other) {
    type Memo = { meta?: object };
    const definition = {
      system: 'memo',
      headers: ({ meta }: Memo) => meta,
      copy: ({ meta }: Memo) => ({ meta: { ...meta } }),
    };
    withEitherBridge(one, other, (spans) => {
      const waiting: [Memo, ResumeHandover][] = [];
      one.core.defineAdapter<Memo>(definition).wrapClient({}, undefined, (sender) => {
        sender.one({}, {}, (memo) => waiting.push([memo, one.kit.deferHandover()]));
      });

      const sent: Memo[] = [];
      other.core.defineAdapter<Memo>(definition).wrapClient({}, undefined, (sender) => {
        for (const [memo, resume] of waiting) {
          resume(memo, () => sender.one(memo, {}, (copy) => sent.push(copy)));
        }
      });
      assert.deepEqual(idsOf(spans), [other.core.extract(sent[0]?.meta ?? {})?.spanId]);
    });
  },

  "the other's withMessage inside one's handler shares its span"(one, other) {
    const handler = one.kafkajs.wrapHandler(({ message }: { message: object }) =>
      other.kafkajs.withMessage(message, other.core.current),
    );
    withEitherBridge(one, other, (spans) => {
      const inner = handler({ message: newMessage() });
      assert.deepEqual(idsOf(spans), [inner?.spanId]);
    });
  },

  "the other's withMessage on a job that one has processed adds no span"(one, other) {
    withEitherBridge(one, other, (spans) => {
      const job = { name: 'ship', queueName: 'orders', data: {}, opts: {}, attemptsMade: 0 };
      one.bullmq.wrapHandler(() => undefined)(job);
      const later = other.bullmq.withMessage(job, other.core.current);
      assert.deepEqual(idsOf(spans), [later?.spanId]);
    });
  },

  "one's Pub/Sub listener on the other's subscription has one span, until its nack"(one, other) {
    withEitherBridge(one, other, (spans) => {
      const seen: (string | undefined)[] = [];
      const subscription = other.pubsub.wrapClient(newSubscription());
      subscription.on(
        'message',
        one.pubsub.wrapHandler(() => void seen.push(one.core.current()?.spanId)),
      );

      const message = newPubSubMessage();
      subscription.emit('message', message);
      assert.equal(spans().length, 0);
      message.nack();
      assert.deepEqual(idsOf(spans), seen);
      assert.deepEqual(valuesOf(spans, 'error.type'), ['nack']);
    });
  },

  "one's holdSpan() keeps the span of the other's handler open"(one, other) {
    withEitherBridge(one, other, (spans) => {
      const message = newMessage();
      const release = other.kafkajs.withMessage(message, () =>
        one.kit.holdSpan(message, { 'shop.deck': 2 }),
      );
      assert.equal(spans().length, 0);
      release(new RangeError());
      assert.deepEqual(valuesOf(spans, 'error.type'), ['RangeError']);
      assert.deepEqual(valuesOf(spans, 'shop.deck'), [2]);
    });
  },

  "one's failSpan() fails the span of the other's handler"(one, other) {
    assert.equal(one.kit.recordsSpans(), false);
    withEitherBridge(one, other, (spans) => {
      assert.equal(one.kit.recordsSpans(), true);
      const message = newMessage();
      other.kafkajs.withMessage(message, () => one.kit.failSpan(message, 'refused'));
      assert.deepEqual(valuesOf(spans, 'error.type'), ['refused']);
    });
  },

  "one's withSendAttributes() reaches the other's send"(one, other) {
    const channel = other.amqplib.wrapChannel(newChannel());
    withEitherBridge(one, other, (spans) => {
      one.kit.withSendAttributes({ 'shop.deck': 2 }, () => sendOn(channel));
      sendOn(channel);
      assert.deepEqual(valuesOf(spans, 'shop.deck'), [2, undefined]);
    });
  },
};
