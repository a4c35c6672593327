import { PubSub, v1 } from '@google-cloud/pubsub';
import { brokerAddress } from '../differential/harness/clients.js';
import { compareWays } from '../differential/harness/compare.js';
import { partHeaders } from '../differential/harness/headers.js';

compareWays('test/cloud/programs/pubsub.cjs', async () => {
  const apiEndpoint = brokerAddress('PUBSUB_EMULATOR_HOST');
  const config = { projectId: 'shop', apiEndpoint, emulatorMode: true };
  const client = new PubSub(config);
  const puller = new v1.SubscriberClient(await client.getClientConfig());
  const subscriptions = [];

  // A program may use the subscription that is named as its topic. The other one is the reader's.
  async function prepare(name) {
    const [topic] = await client.createTopic(name);
    for (const own of [name, `${name}-reader`]) {
      const [subscription] = await topic.createSubscription(own);
      subscriptions.push(subscription);
    }
    return { name, config };
  }

  async function pull({ name }) {
    const subscription = `projects/shop/subscriptions/${name}-reader`;
    const request = { subscription, maxMessages: 100, returnImmediately: true };
    const [{ receivedMessages }] = await puller.pull(request);
    const arrivals = receivedMessages.map(({ message: { data, attributes, orderingKey } }) => {
      const { headers, trace } = partHeaders(attributes);
      return { message: { body: String(data), orderingKey, headers }, trace };
    });
    return arrivals.sort((a, b) => a.message.body.localeCompare(b.message.body));
  }

  return {
    prepare: (names) => Promise.all(names.map(prepare)),
    read: (places) => Promise.all(places.map(pull)),
    async close() {
      await Promise.all(subscriptions.map((subscription) => subscription.delete()));
      await puller.close();
      await client.close();
    },
  };
});
