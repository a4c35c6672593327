// The manual's way to trace the low-level clients.
import { afterEach, expect, test } from '@jest/globals';
import { v1 } from '@google-cloud/pubsub';
import { current } from 'trace-carrier';
import { inject, withMessage } from 'trace-carrier/pubsub';
import { closing, CONTEXT, FIELDS, fieldsOf } from '../contract/rig.js';
import { openClient, openTopic, PROJECT } from './pubsub-driver.js';

const defer = closing(afterEach);

test('inject and withMessage carry a context from v1.PublisherClient to a pull', async () => {
  const client = openClient(defer);
  const { name } = await openTopic(client, defer);
  const config = await client.getClientConfig();
  const publisher = new v1.PublisherClient(config);
  const subscriber = new v1.SubscriberClient(config);
  defer(() => Promise.all([publisher.close(), subscriber.close()]));

  const messages = [inject(CONTEXT, { data: Buffer.from('a') })];
  await publisher.publish({ topic: `projects/${PROJECT}/topics/${name}`, messages });
  const subscription = `projects/${PROJECT}/subscriptions/${name}`;
  const [{ receivedMessages }] = await subscriber.pull({ subscription, maxMessages: 1 });
  expect(fieldsOf(withMessage(receivedMessages[0], current))).toEqual(FIELDS);
});
