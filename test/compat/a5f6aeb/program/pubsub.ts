import assert from 'node:assert/strict';
import { EventEmitter } from 'node:events';
import { current, run, type TraceContext } from 'trace-carrier';
import { useOpenTelemetry } from 'trace-carrier/opentelemetry';
import {
  extract,
  inject,
  type PubSubDelivery,
  type PubSubMessage,
  type PushBody,
  type ReceivedMessage,
  withMessage,
  wrapClient,
  wrapHandler,
} from 'trace-carrier/pubsub';
import { withBridge } from '../../support/sdk.js';
import { assertWhole, CONTEXT, errorTypesOf, FIELDS } from './fixtures.js';

const WRITTEN = {
  ...FIELDS,
  googclient_traceparent: FIELDS.traceparent,
  googclient_tracestate: FIELDS.tracestate,
};

/** Its `publishMessage` resolves to the attributes that it was given. */
const newTopic = () => ({
  name: 'projects/shop/topics/orders',
  publishMessage: async ({ attributes }: PubSubMessage) => attributes,
});

const newSubscription = () =>
  Object.assign(new EventEmitter(), { name: 'projects/shop/subscriptions/billing' });

function newMessage(answers: string[] = []): ReceivedMessage {
  return {
    id: 'm1',
    data: Buffer.from('a'),
    attributes: { ...WRITTEN },
    orderingKey: 'eu',
    deliveryAttempt: 1,
    ack: () => void answers.push('ack'),
    nack: () => void answers.push('nack'),
  };
}

export async function wrapsAClientATopicOrASubscription(): Promise<void> {
  const bare = { topic: newTopic, subscription: newSubscription };
  const client = wrapClient(bare, { startTraces: false });
  assert.equal(client, bare);

  for (const topic of [client.topic(), wrapClient(newTopic())]) {
    const message = Object.freeze({ data: Buffer.from('a') });
    assert.deepEqual(await run(CONTEXT, () => topic.publishMessage(message)), WRITTEN);
  }
  for (const subscription of [client.subscription(), wrapClient(newSubscription())]) {
    let seen: TraceContext | undefined;
    subscription.on('message', () => (seen = current()));
    subscription.emit('message', newMessage());
    assertWhole(seen);
  }
}

export function endsAListenersSpanWithItsAnswer(): void {
  withBridge(useOpenTelemetry, (spans) => {
    const answers: string[] = [];
    const received: ReceivedMessage[] = [];
    const subscription = wrapClient(newSubscription());
    subscription.on('message', (message: ReceivedMessage) => void received.push(message));
    subscription.emit('message', newMessage(answers));
    subscription.emit('message', newMessage(answers));
    assert.equal(spans().length, 0);

    received[0]?.ack();
    received[1]?.nack();
    assert.deepEqual(answers, ['ack', 'nack']);
    assert.deepEqual(errorTypesOf(spans()), [undefined, 'nack']);
    assert.equal(spans()[0]?.name, 'process billing');
  });
}

export function wrapsAListener(): void {
  const listener = wrapHandler(({ id, data, attributes, orderingKey, deliveryAttempt }) => {
    assertWhole(current());
    return [
      id.length,
      data.toString(),
      attributes.baggage,
      orderingKey?.length,
      deliveryAttempt + 1,
    ];
  }, {});
  assert.deepEqual(listener(newMessage()), [2, 'a', FIELDS.baggage, 2, 2]);
}

export function readsEveryShapeOfDelivery(): void {
  const message: PubSubMessage = {
    attributes: WRITTEN,
    data: 'YQ==',
    messageId: 'm1',
    id: undefined,
    orderingKey: null,
    deliveryAttempt: null,
  };
  const body: PushBody = { message, subscription: 'projects/shop/subscriptions/billing' };
  const deliveries: PubSubDelivery[] = [message, body, { data: body }];
  const handler = wrapHandler<TraceContext | undefined, [PubSubDelivery]>(current);

  for (const delivery of deliveries) {
    assertWhole(extract(delivery, {}));
    assertWhole(withMessage(delivery, current, {}));
    assertWhole(handler(delivery));
  }
}

export function injectsByHand(): void {
  const copy = inject(
    CONTEXT,
    { json: { order: 7 } },
    { mode: ({ json }) => (json.order ? 'forward' : 'restart') },
  );
  const attributes: Record<string, string> | undefined = copy.attributes;
  assert.deepEqual([copy.json.order, attributes], [7, WRITTEN]);
}
