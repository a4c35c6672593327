// What holds between two copies of the library, from this release on. Each check is run both ways.
import * as otel from '@opentelemetry/api';
import assert from 'node:assert/strict';
import { randomUUID } from 'node:crypto';
import { EventEmitter } from 'node:events';
import { setImmediate } from 'node:timers/promises';
import type { Options, TraceContext } from 'trace-carrier';
import type { JobOptions } from 'trace-carrier/bullmq';
import type { MqttMessage } from 'trace-carrier/mqtt';
import { checks as ofTheFirstRelease } from '../../806cac1/copies/checks.js';
import { withBridge } from '../../support/sdk.js';
import type * as library from '../library.js';

type Copy = typeof library;

const TRACE_ID = '7c3e91b05a2d4e68b1f0c9d8e7a65432';
const SPAN_ID = '9f8e7d6c5b4a3021';
const FIELDS = {
  traceparent: `00-${TRACE_ID}-${SPAN_ID}-01`,
  tracestate: 'shop=eu,bank=42',
  baggage: 'tenant=acme,user=7',
};

const contextFrom = ({ core }: Copy): TraceContext | undefined => core.extract(FIELDS);
const newPacket = () => ({ topic: 'orders', properties: { userProperties: { ...FIELDS } } });

/** A BullMQ queue whose `add` returns the metadata that it was given. */
function newQueue() {
  return {
    name: 'orders',
    add: (_name: string, _data: object, opts?: JobOptions): Record<string, string> =>
      JSON.parse(opts?.telemetry?.metadata ?? '{}'),
  };
}

/** An MQTT client whose `publish` returns the user properties that it was given. */
function newMqttClient() {
  return Object.assign(new EventEmitter(), {
    options: { protocolVersion: 5 },
    publish: (_topic: string, _payload: string, options?: MqttMessage) => ({
      ...options?.properties?.userProperties,
    }),
  });
}

/** A RabbitMQ message, as `get` returns it on a channel that `copy` has wrapped. */
async function receivedBy(copy: Copy, options?: Options) {
  const message = {
    content: Buffer.from('a'),
    fields: { deliveryTag: 1, redelivered: false, exchange: '', routingKey: 'orders' },
    properties: { headers: { ...FIELDS } },
  };
  const get: (queue: string) => Promise<typeof message> = async () => message;
  return copy.amqplib.wrapChannel({ get }, options).get('orders');
}

/** Calls `fn` while `copy` has configured these defaults. */
function withDefaults<T>(copy: Copy, defaults: Options, fn: () => T): T {
  const undo = copy.core.configure(defaults);
  try {
    return fn();
  } finally {
    undo();
  }
}

export const checks: Record<string, (one: Copy, other: Copy) => unknown> = {
  ...ofTheFirstRelease,

  "one's context is written by the other's BullMQ, MQTT and kit"(one, other) {
    const context = contextFrom(one);
    assert.ok(context);
    const queue = other.bullmq.wrapQueue(newQueue());
    const client = other.mqtt.wrapClient(newMqttClient());
    assert.deepEqual(
      one.core.run(context, () => queue.add('ship', {})),
      FIELDS,
    );
    assert.deepEqual(
      one.core.run(context, () => client.publish('orders', 'a')),
      FIELDS,
    );
    assert.equal(other.kit.formatXRay(context), one.kit.formatXRay(context));
  },

  "one's Baggage is accepted by the other's create() and baggage list"(one, other) {
    const root = other.core.TraceContext.create({
      baggage: one.core.Baggage.parse(FIELDS.baggage),
    });
    assert.equal(root.toJSON().baggage, FIELDS.baggage);
    const written = other.core.inject(contextFrom(one), {}, { baggage: ['user'] });
    assert.deepEqual(written, { ...FIELDS, baggage: 'user=7' });
  },

  "one's withBaggage() changes the other's context"(one, other) {
    const seen = other.core.run(contextFrom(other), () =>
      one.core.withBaggage({ user: undefined, route: 'canary' }, other.core.current),
    );
    assert.deepEqual(other.core.inject(seen, {}), {
      ...FIELDS,
      baggage: 'tenant=acme,route=canary',
    });
  },

  "one's withBaggage() outside any trace reaches the other's send"(one, other) {
    const queue = other.bullmq.wrapQueue(newQueue());
    assert.equal(
      one.core.withBaggage({ user: '7' }, () => queue.add('ship', {})).baggage,
      'user=7',
    );
  },

  "one's bindToCaller() keeps the other's context"(one, other) {
    const bound = other.core.run(contextFrom(other), () =>
      one.kit.bindToCaller(other.core.current),
    );
    assert.deepEqual(other.core.inject(bound(), {}), FIELDS);
  },

  "one's configure() holds for the other's clients, until it is undone"(one, other) {
    const plain = other.bullmq.wrapQueue(newQueue());
    const withItsOwn = other.bullmq.wrapQueue(newQueue(), { baggage: ['user'] });
    const context = contextFrom(other);
    const sent = () =>
      other.core.run(context, () =>
        [plain, withItsOwn].map((queue) => queue.add('ship', {}).baggage),
      );

    assert.deepEqual(sent(), [FIELDS.baggage, 'user=7']);
    assert.deepEqual(withDefaults(one, { baggage: ['tenant'] }, sent), ['tenant=acme', 'user=7']);
    assert.deepEqual(sent(), [FIELDS.baggage, 'user=7']);
  },

  'the configure() calls of both are merged, and each is undone alone'(one, other) {
    const flags = () =>
      [one, other].map(
        ({ core, mqtt }) => mqtt.withMessage({ topic: 'orders' }, core.current)?.traceFlags,
      );

    const undoEarlier = one.core.configure({ sampleRate: 0, randomFlag: false });
    const undoLater = other.core.configure({ randomFlag: true });
    const seen = [flags()];
    for (const undo of [undoEarlier, undoLater]) {
      undo();
      seen.push(flags());
    }
    assert.deepEqual(seen, [
      [2, 2],
      [3, 3],
      [1, 1],
    ]);
  },

  async "the options of one's client hold where the other reads its message"(one, other) {
    const message = await receivedBy(one, { mode: 'restart' });
    assert.equal(other.amqplib.extract(message), undefined);
    // A framework's copy of the message keeps the headers object.
    assert.equal(other.amqplib.extract({ ...message }), undefined);
    assert.equal(other.amqplib.extract(message, { mode: 'forward' })?.traceId, TRACE_ID);

    const started = other.amqplib.withMessage(message, other.core.current);
    assert.ok(started);
    assert.notEqual(started.traceId, TRACE_ID);
    assert.equal(started.baggage.size, 0);
  },

  async "the options of one's client go over the other's configure()"(one, other) {
    const message = await receivedBy(one, { baggage: ['user'] });
    const context = withDefaults(other, { baggage: ['tenant'] }, () =>
      other.amqplib.extract(message),
    );
    assert.equal(context?.baggage.serialize(), 'user=7');
  },

  async "the route that one's client knows is on the other's span"(one, other) {
    const message = await receivedBy(one);
    message.fields.exchange = 'shop';
    message.fields.routingKey = 'eu';
    withBridge(other.opentelemetry.useOpenTelemetry, (spans) => {
      other.amqplib.withMessage(message, () => undefined);
      assert.equal(spans()[0]?.attributes['messaging.destination.name'], 'shop:eu:orders');
    });
  },

  'a queue and an MQTT client that both have wrapped give one span each'(one, other) {
    const queue = other.bullmq.wrapQueue(one.bullmq.wrapQueue(newQueue()));
    const client = other.mqtt.wrapClient(one.mqtt.wrapClient(newMqttClient()));
    withBridge(one.opentelemetry.useOpenTelemetry, (spans) => {
      queue.add('ship', {});
      client.publish('orders', 'a');
      assert.deepEqual(
        spans().map(({ attributes }) => attributes['messaging.system']),
        ['bullmq', 'mqtt'],
      );
    });
  },

  "one's MQTT listener on the other's client gives one span"(one, other) {
    const client = other.mqtt.wrapClient(newMqttClient());
    const seen: (string | undefined)[] = [];
    client.on(
      'message',
      one.mqtt.wrapHandler(() => seen.push(one.core.current()?.spanId)),
    );
    withBridge(one.opentelemetry.useOpenTelemetry, (spans) => {
      client.emit('message', 'orders', Buffer.from('a'), newPacket());
      assert.equal(spans().length, 1);
      assert.deepEqual(seen, [spans()[0]?.spanContext().spanId]);
    });
  },

  "the functions of one's bridge are asked about the other's messages"(one, other) {
    const turnOn = () =>
      one.opentelemetry.useOpenTelemetry({
        relation: ({ system }) => (system === 'mqtt' ? 'link' : 'child'),
        attributes: ({ operation, destination }) => ({
          'shop.note': `${operation} ${destination}`,
        }),
      });
    withBridge(turnOn, (spans) => {
      other.bullmq.wrapQueue(newQueue()).add('ship', {});
      other.mqtt.withMessage(newPacket(), () => undefined);
      assert.deepEqual(
        spans().map(({ attributes }) => attributes['shop.note']),
        ['send orders', 'process orders'],
      );
      assert.equal(spans()[1]?.parentSpanContext, undefined);
      assert.equal(spans()[1]?.links[0]?.context.spanId, SPAN_ID);
    });
  },

  "one's bridge records a failure that the other's receiver reports"(one, other) {
    const adapter = other.core.defineAdapter<{ meta: object }>({
      system: 'memo',
      headers: ({ meta }) => meta,
      copy: (memo) => ({ meta: { ...memo.meta } }),
    });
    withBridge(one.opentelemetry.useOpenTelemetry, (spans) => {
      adapter.wrapClient({}, undefined, (_sender, receiver) => {
        assert.equal(receiver.recordsFailures(), true);
        const refuse = receiver.wrapHandler((memo: { meta: object }) =>
          receiver.failed(memo, 'refused'),
        );
        refuse({ meta: FIELDS });
      });
      const [span] = spans();
      assert.deepEqual(
        [span?.status.code, span?.attributes['error.type']],
        [otel.SpanStatusCode.ERROR, 'refused'],
      );
    });
  },

  "one's bridge carries the other's withBaggage()"(one, other) {
    const queue = other.bullmq.wrapQueue(newQueue());
    withBridge(one.opentelemetry.useOpenTelemetry, () => {
      other.core.withBaggage({ user: '7' }, () => {
        assert.equal(otel.propagation.getActiveBaggage()?.getEntry('user')?.value, '7');
        assert.equal(queue.add('ship', {}).baggage, 'user=7');
      });
    });
  },

  async 'a warning that one has given is not repeated by the other'(one, other) {
    const cause = randomUUID();
    const warnings: string[] = [];
    const keep = ({ message }: Error) => warnings.push(message);
    process.on('warning', keep);
    one.kit.warnOnce(cause, `${cause} from one`);
    other.kit.warnOnce(cause, `${cause} from the other`);
    await setImmediate();
    process.off('warning', keep);
    assert.deepEqual(
      warnings.filter((text) => text.startsWith(cause)),
      [`${cause} from one`],
    );
  },
};
