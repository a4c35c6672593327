import { v1 } from '@google-cloud/pubsub';
import { afterEach, beforeEach, expect, test } from '@jest/globals';
import { withMessage, wrapClient } from 'trace-carrier/pubsub';
import { closing } from '../contract/rig.js';
import { eventually, uniqueName } from '../support/clients.js';
import { ageOf, historyIn } from '../support/history.js';
import { setUp, spans } from '../unit/integrations/opentelemetry/sdk.js';
import { openClient, SUBSCRIBER } from './pubsub-driver.js';

const defer = closing(afterEach);
let client, name;
beforeEach(() => void setUp());

async function publishOne({ hasDeadLetters }) {
  client = openClient(defer);
  name = uniqueName();
  const [topic] = await client.createTopic(name);
  const [{ name: deadLetterTopic }] = await client.createTopic(`${name}-dead`);
  const deadLetterPolicy = hasDeadLetters ? { deadLetterTopic, maxDeliveryAttempts: 5 } : undefined;
  const [created] = await topic.createSubscription(name, { deadLetterPolicy });
  defer(() => created.delete());
  await topic.publishMessage({ data: Buffer.from('a') });
  return created.name;
}

test.each([
  [
    'with a dead-letter policy counts attempts',
    true,
    [{ attempt: 1 }, { attempt: 2, redelivered: true }],
  ],
  ['without one tells only the age', false, [{}, {}]],
])('a subscription %s', async (_, hasDeadLetters, [first, second]) => {
  await publishOne({ hasDeadLetters });
  const subscription = wrapClient(client.subscription(name, SUBSCRIBER));
  defer(() => subscription.close());
  const since = Date.now();
  const times = [];
  subscription.on('message', (message) => {
    if (times.push(message.publishTime.getTime()) === 1) message.nack();
    else message.ack();
  });
  await eventually(() => spans[1]?.ended);
  const age = ageOf(times[0], since);
  expect(spans.map(historyIn)).toEqual([
    { age, ...first, requeued: true },
    { age, ...second },
  ]);
});

test('a message from pull has its age and its attempt', async () => {
  const subscription = await publishOne({ hasDeadLetters: true });
  const subscriber = new v1.SubscriberClient(await client.getClientConfig());
  defer(() => subscriber.close());
  const [{ receivedMessages }] = await subscriber.pull({ subscription, maxMessages: 1 });
  const { seconds, nanos } = receivedMessages[0].message.publishTime;
  const since = Date.now();
  withMessage(receivedMessages[0], () => {});
  const sentAt = new Date(seconds * 1000).setMilliseconds(nanos / 1e6);
  expect(spans.map(historyIn)).toEqual([{ age: ageOf(sentAt, since), attempt: 1 }]);
});
