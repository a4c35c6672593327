// What holds between any two copies of the library in one process. Each check is run both ways.
import * as otel from '@opentelemetry/api';
import assert from 'node:assert/strict';
import { setImmediate } from 'node:timers/promises';
import type { TraceContext, TraceEvent } from 'trace-carrier';
import { withSdk } from '../../support/sdk.js';
import type * as library from '../library.js';

export type Copy = typeof library;

const TRACE_ID = '7c3e91b05a2d4e68b1f0c9d8e7a65432';
const SPAN_ID = '9f8e7d6c5b4a3021';
const FIELDS = {
  traceparent: `00-${TRACE_ID}-${SPAN_ID}-01`,
  tracestate: 'shop=eu,bank=42',
  baggage: 'tenant=Caf%C3%A9;private,user=7',
};
const ONE = { topic: 'orders', partition: 0, message: { value: 'a', headers: FIELDS } };
const MANY = { batch: { topic: 'orders', partition: 0, messages: [ONE.message, ONE.message] } };

function contextFrom({ core }: Copy): TraceContext {
  const context = core.TraceContext.parse(FIELDS.traceparent, FIELDS.tracestate);
  assert.ok(context);
  return context.withBaggage(core.Baggage.parse(FIELDS.baggage));
}

function fieldsOf(context: TraceContext | undefined): object {
  return {
    traceparent: context?.traceparent,
    tracestate: context?.traceState.serialize(),
    baggage: context?.baggage.serialize(),
  };
}

/** `FIELDS`, as they are at another span of the same trace. */
function fieldsAt(spanId: string | undefined): object {
  return { ...FIELDS, traceparent: `00-${TRACE_ID}-${spanId}-01` };
}

/** A Kafka producer whose `send` returns the headers of the message that it was given. */
function newProducer() {
  return {
    send: (record: { topic: string; messages: { value: string; headers?: object }[] }) =>
      record.messages[0]?.headers,
    sendBatch: () => undefined,
  };
}

function sendWith(producer: ReturnType<typeof newProducer>): object | undefined {
  return producer.send({ topic: 'orders', messages: [{ value: 'a' }] });
}

function handlerOf(copy: Copy, fn: () => unknown, options?: object) {
  return copy.kafkajs.wrapHandler<unknown, typeof ONE, unknown>(fn, options);
}

function batchHandlerOf(copy: Copy, fn: () => unknown) {
  return copy.kafkajs.wrapBatchHandler<unknown, typeof MANY, unknown>(fn);
}

/** Calls `fn` while the SDK is registered and the bridge of `copy` is on. */
function withBridge(copy: Copy, fn: Parameters<typeof withSdk>[0]): void {
  withSdk((spans) => {
    const undo = copy.opentelemetry.useOpenTelemetry();
    try {
      fn(spans);
    } finally {
      undo();
    }
  });
}

export const checks: Record<string, (one: Copy, other: Copy) => unknown> = {
  'they are separate copies'(one, other) {
    assert.notEqual(one.core.TraceContext, other.core.TraceContext);
  },

  async "one's run() is seen by the other's current()"(one, other) {
    const seen = await one.core.run(contextFrom(one), async () => {
      assert.equal(other.core.run(undefined, one.core.current), undefined);
      await setImmediate();
      return other.core.current();
    });
    assert.deepEqual(fieldsOf(seen), FIELDS);
    assert.equal(other.core.current(), undefined);
  },

  "one's context is accepted by the other's run() and inject()"(one, other) {
    const context = contextFrom(one);
    assert.deepEqual(fieldsOf(other.core.run(context, other.core.current)), FIELDS);
    assert.deepEqual(other.core.inject(context, {}), FIELDS);
    assert.deepEqual(Object.fromEntries(other.core.inject(context, new Map())), FIELDS);
    assert.deepEqual(other.amqplib.inject(context).headers, FIELDS);
    assert.deepEqual(other.kafkajs.inject(context, { value: 'a' }).headers, FIELDS);

    const toNats = other.nats.inject(context);
    const toSqs = other.sqs.inject(context, { MessageBody: 'a' });
    const toSns = other.sns.inject(context, { Message: 'a' });
    assert.deepEqual(fieldsOf(one.nats.extract(toNats)), FIELDS);
    assert.deepEqual(fieldsOf(one.sqs.extract(toSqs)), FIELDS);
    assert.deepEqual(fieldsOf(one.sns.extract(toSns)), FIELDS);
  },

  "one's context is cut to size by the other"(one, other) {
    const written = other.core.inject(contextFrom(one), {}, { maxTracestateBytes: 8 });
    assert.deepEqual(written, { ...FIELDS, tracestate: 'shop=eu' });
  },

  "one's TraceState and Baggage are accepted by the other's context"(one, other) {
    const { traceState, baggage } = contextFrom(one);
    const bare = other.core.TraceContext.parse(FIELDS.traceparent);
    const mixed = bare?.child({ traceState }).withBaggage(baggage).child();
    for (const { core, kafkajs } of [one, other]) {
      const producer = kafkajs.wrapProducer(newProducer());
      assert.deepEqual(core.inject(mixed, {}), fieldsAt(mixed?.spanId));
      assert.deepEqual(
        core.run(mixed, () => sendWith(producer)),
        fieldsAt(mixed?.spanId),
      );
    }
  },

  "one's getter and setter are accepted by the other"(one, other) {
    const attributes = other.core.inject(contextFrom(other), {}, { setter: one.sqs.setter });
    assert.deepEqual(fieldsOf(other.core.extract(attributes, { getter: one.sqs.getter })), FIELDS);
  },

  "one's handler passes its context to the other's wrapped send"(one, other) {
    const forwarding = other.kafkajs.wrapProducer(newProducer());
    assert.deepEqual(handlerOf(one, () => sendWith(forwarding))(ONE), FIELDS);

    const participating = other.kafkajs.wrapProducer(newProducer(), { mode: 'participate' });
    const headers = handlerOf(one, () => sendWith(participating))(ONE);
    const spanId = one.core.extract(headers)?.spanId;
    assert.notEqual(spanId, SPAN_ID);
    assert.deepEqual(headers, fieldsAt(spanId));
  },

  'a client that both have wrapped acts once'(one, other) {
    const events: string[] = [];
    const onEvent = ({ type }: TraceEvent): number => events.push(type);
    const options = { onEvent, maxTracestateBytes: 8 };
    const producer = one.kafkajs.wrapProducer(newProducer(), options);
    assert.equal(other.kafkajs.wrapProducer(producer, options), producer);

    const headers = one.core.run(contextFrom(one), () => sendWith(producer));
    assert.deepEqual(headers, { ...FIELDS, tracestate: 'shop=eu' });
    assert.deepEqual(events, ['truncated']);
  },

  'a handler that both have wrapped acts once, and its own options stand'(one, other) {
    const events: string[] = [];
    const onEvent = ({ type }: TraceEvent): number => events.push(type);
    const inner = handlerOf(one, one.core.current, { onEvent, sampleRate: 0 });
    const outer = other.kafkajs.wrapHandler(inner, { onEvent, sampleRate: 1 });

    const message = { value: 'a', headers: { ...FIELDS, traceparent: '00-short' } };
    const started = outer({ ...ONE, message }) as TraceContext;
    assert.equal(started.sampled, false);
    assert.deepEqual(events, ['invalid']);
  },

  "one's bridge records the other's send"(one, other) {
    const producer = other.kafkajs.wrapProducer(newProducer());
    withBridge(one, (spans) => {
      const headers = other.core.run(contextFrom(other), () => sendWith(producer));
      const [span, ...more] = spans();
      assert.deepEqual([span?.name, span?.kind, more], ['send orders', otel.SpanKind.PRODUCER, []]);
      assert.equal(span?.attributes['messaging.system'], 'kafka');
      assert.equal(span?.parentSpanContext?.spanId, SPAN_ID);
      assert.deepEqual(headers, fieldsAt(span?.spanContext().spanId));
    });
  },

  "one's bridge records the other's handler"(one, other) {
    const handler = handlerOf(other, other.core.current);
    withBridge(one, (spans) => {
      const seen = handler(ONE) as TraceContext;
      const [span, ...more] = spans();
      assert.deepEqual(
        [span?.name, span?.kind, more],
        ['process orders', otel.SpanKind.CONSUMER, []],
      );
      assert.equal(span?.attributes['messaging.system'], 'kafka');
      assert.equal(span?.parentSpanContext?.spanId, SPAN_ID);
      assert.deepEqual(fieldsOf(seen), fieldsAt(span?.spanContext().spanId));
    });
  },

  "one's bridge records the other's batch handler"(one, other) {
    withBridge(one, (spans) => {
      batchHandlerOf(other, () => undefined)(MANY);
      const [span, ...more] = spans();
      assert.deepEqual([span?.name, more], ['process orders', []]);
      assert.equal(span?.attributes['messaging.batch.message_count'], 2);
      assert.deepEqual(
        span?.links.map(({ context }) => context.spanId),
        [SPAN_ID, SPAN_ID],
      );
    });
  },

  "one's bridge records the other's events and deferred outcomes"(one, other) {
    let confirm: ((error: unknown) => void) | undefined;
    const bare = {
      publish: () => true,
      sendToQueue(...args: unknown[]) {
        confirm = args[3] as typeof confirm;
      },
      consume: () => undefined,
      waitForConfirms: () => undefined,
    };
    const channel = other.amqplib.wrapChannel(bare, { maxTracestateBytes: 8 });
    withBridge(one, (spans) => {
      other.core.run(contextFrom(other), () => channel.sendToQueue('orders', Buffer.from('a')));
      assert.equal(spans().length, 0);
      confirm?.(new RangeError('refused'));
      const [span] = spans();
      assert.equal(span?.status.code, otel.SpanStatusCode.ERROR);
      assert.ok(span.events.some(({ name }) => name === 'trace_carrier.truncated'));
    });
  },

  "one's bridge shows OpenTelemetry's active span to the other"(one, other) {
    withBridge(one, () => {
      otel.trace.getTracer('application').startActiveSpan('work', (span) => {
        assert.equal(other.core.current()?.spanId, span.spanContext().spanId);
        span.end();
      });
    });
  },

  'what both have wrapped gives one span'(one, other) {
    const producer = other.kafkajs.wrapProducer(one.kafkajs.wrapProducer(newProducer()));
    const handler = other.kafkajs.wrapHandler(handlerOf(one, () => sendWith(producer)));
    const batchHandler = other.kafkajs.wrapBatchHandler(batchHandlerOf(one, () => undefined));
    for (const copy of [one, other]) {
      withBridge(copy, (spans) => {
        handler(ONE);
        batchHandler(MANY);
        const names = spans().map(({ name }) => name);
        assert.deepEqual(names, ['send orders', 'process orders', 'process orders']);
      });
    }
  },

  "undoing one's bridge ends the other's spans"(one, other) {
    const handler = handlerOf(other, other.core.current);
    withSdk((spans) => {
      const undo = one.opentelemetry.useOpenTelemetry();
      handler(ONE);
      undo();
      assert.deepEqual(fieldsOf(handler(ONE) as TraceContext), FIELDS);
      assert.equal(spans().length, 1);
    });
  },

  'of two bridges the latest that is not undone is in force'(one, other) {
    withSdk((spans) => {
      /** How each copy's handler relates its span to the producer's. */
      function relations(): string[] {
        return [one, other].map((copy) => {
          const before = spans().length;
          handlerOf(copy, () => undefined)(ONE);
          const span = spans()[before];
          if (!span) return 'no span';
          return span.parentSpanContext ? 'child' : 'link';
        });
      }

      for (const isLatestUndoneFirst of [true, false]) {
        const undoEarlier = one.opentelemetry.useOpenTelemetry({ relation: 'child' });
        const undoLatest = other.opentelemetry.useOpenTelemetry({ relation: 'link' });
        const seen = [relations()];
        const undos = isLatestUndoneFirst ? [undoLatest, undoEarlier] : [undoEarlier, undoLatest];
        for (const undo of undos) {
          undo();
          seen.push(relations());
        }
        const left = isLatestUndoneFirst ? 'child' : 'link';
        assert.deepEqual(seen, [
          ['link', 'link'],
          [left, left],
          ['no span', 'no span'],
        ]);
      }
    });
  },
};
