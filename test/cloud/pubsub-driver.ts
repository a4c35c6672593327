import { PubSub } from '@google-cloud/pubsub';
import * as adapter from 'trace-carrier/pubsub';
import type { Defer, Driver } from '../contract/driver.js';
import { brokerAddress, eventually, uniqueName } from '../support/clients.js';

// Without this the client asks the instance metadata service who it is.
process.env.METADATA_SERVER_DETECTION = 'none';

export const PROJECT = 'shop';
export const SUBSCRIBER = { streamingOptions: { maxStreams: 1 }, batching: { maxMilliseconds: 1 } };

/** A new bare client of the server in PUBSUB_EMULATOR_HOST, or of the one in `apiEndpoint`. */
export function openClient(defer: Defer, options = {}) {
  const apiEndpoint = brokerAddress('PUBSUB_EMULATOR_HOST');
  const client = new PubSub({ projectId: PROJECT, apiEndpoint, emulatorMode: true, ...options });
  defer(() => client.close());
  return client;
}

/** A new topic, with a subscription of the same name from which `take` reads. */
export async function openTopic(client, defer: Defer, { name = uniqueName(), streams = 1 } = {}) {
  await client.createTopic(name);
  await subscribe(name);
  const waiting = [];
  const subscribed = [];
  let reader;

  async function subscribe(subscriptionName) {
    const [created] = await client.createSubscription(name, subscriptionName);
    // The server polls each subscription for as long as it exists. A restart has removed it already.
    defer(() => created.delete().catch(() => undefined));
  }

  function open(subscriptionName) {
    const subscription = client.subscription(subscriptionName, {
      ...SUBSCRIBER,
      streamingOptions: { maxStreams: streams },
    });
    defer(() => subscription.close());
    return subscription;
  }

  /** A further subscription, which has no listener yet. */
  async function subscription() {
    const own = `${name}-${subscribed.length}`;
    subscribed.push(own);
    await subscribe(own);
    return open(own);
  }

  return {
    name,
    client,
    subscription,
    producer: async () => client.topic(name, { batching: { maxMilliseconds: 1 } }),
    send: (topic, message) => topic.publishMessage(message),
    async consume(listener, wrappings) {
      // A span is named for its subscription, so the first consumer takes the topic's namesake.
      const isFirst = !reader && !subscribed.includes(name);
      if (isFirst) subscribed.push(name);
      const consumer = isFirst ? open(name) : await subscription();
      for (const options of wrappings) adapter.wrapClient(consumer, options);
      // The contract's listeners give no answer, and a second listener would change what they test.
      consumer._subscriber.prependListener('message', (message) => message.ack());
      return consumer.on('message', listener);
    },
    take(count) {
      reader ??= open(name).on('message', (message) => {
        message.ack();
        waiting.push(message);
      });
      return eventually(() => waiting.length >= count && waiting.splice(0, count));
    },
  };
}

/** The attributes without those of Google's names that only repeat a W3C field. */
export function withoutRepeats(attributes) {
  const repeats = ([name, value]) =>
    name.startsWith('googclient_') && attributes[name.slice('googclient_'.length)] === value;
  return Object.fromEntries(Object.entries(attributes).filter((entry) => !repeats(entry)));
}

export const pubsubDriver: Driver = {
  system: 'gcp_pubsub',
  adapter,
  maxValueBytes: 1024,
  repeatsUnderAlias: true,
  wrapProducer: adapter.wrapClient,
  outgoing: (body, attributes) => ({ data: Buffer.from(body), ...(attributes && { attributes }) }),
  refused: () => ({ data: Buffer.from('hello'), attributes: { long: 'x'.repeat(1025) } }),
  read: ({ data, attributes }) => ({ body: String(data), headers: withoutRepeats(attributes) }),
  messageIn: (args) => args[0],
  carrierOf: (message) => message.attributes,
  async connect(deferToEnd) {
    const client = openClient(deferToEnd);
    return (defer) => openTopic(client, defer);
  },
};
