// Google Pub/Sub, for the differential suite.
const { PubSub, Topic } = require('@google-cloud/pubsub');
const { spyOn } = require('jest-mock');
const { EventEmitter } = require('node:events');
const { byHand } = require('../../differential/harness/library.cjs');
const {
  deepFreeze,
  outcomeOf,
  signatures,
  surfaceOf,
  until,
} = require('../../differential/harness/tools.cjs');

const { wrapClient } = byHand('pubsub');

const data = Buffer.from('order');

function open({ config, defer }, Class = PubSub) {
  const client = wrapClient(new Class(config));
  defer(() => client.close());
  return client;
}

/** A subscription that has one message waiting. */
async function subscriptionOfOne(place) {
  const client = open(place);
  await client.topic(place.name).publishMessage({ data });
  const options = { streamingOptions: { maxStreams: 1 }, batching: { maxMilliseconds: 1 } };
  const subscription = client.subscription(place.name, options);
  place.defer(() => subscription.close());
  return subscription;
}

module.exports = [
  {
    title: 'a frozen message with JSON arrives whole',
    async run(place) {
      const message = deepFreeze({ json: { id: 7 }, attributes: { tenant: 'a' } });
      return typeof (await open(place).topic(place.name).publishMessage(message));
    },
    bare: { returned: 'string', arrived: [{ body: '{"id":7}', headers: { tenant: 'a' } }] },
    spans: { send: 1 },
  },
  {
    title: "a message's getter stays as invisible as the client finds it",
    async run(place) {
      class Order {
        #tenant = 'a';
        data = data;
        get attributes() {
          return { tenant: this.#tenant };
        }
      }
      await open(place).topic(place.name).publishMessage(new Order());
    },
    bare: { arrived: [{ body: 'order', headers: {} }] },
    spans: { send: 1 },
  },
  {
    title: "a subclass's topic runs once, and keeps its default name",
    async run(place) {
      class Shop extends PubSub {
        calls = 0;
        topic(name = place.name) {
          this.calls++;
          return super.topic(name);
        }
      }
      const client = open(place, Shop);
      await client.topic().publishMessage({ data });
      return client.calls;
    },
    bare: { returned: 1, arrived: [{ body: 'order' }] },
    spans: { send: 1 },
  },
  {
    title: 'a publishMessage that the application has replaced may supply attributes',
    async run(place) {
      const client = new PubSub(place.config);
      place.defer(() => client.close());
      const topic = client.topic(place.name);
      const publish = topic.publishMessage.bind(topic);
      topic.publishMessage = (message) => publish({ attributes: { kind: 'plain' }, ...message });
      await wrapClient(topic).publishMessage({ data });
    },
    bare: { arrived: [{ headers: { kind: 'plain' } }] },
    spans: { send: 1 },
    mayGoUntracedByHand: true,
  },
  {
    title: 'a publish to a missing topic calls back with the same error',
    async run(place) {
      const topic = open(place).topic(`${place.name}-missing`);
      const error = await new Promise((resolve) => topic.publishMessage({ data }, resolve));
      return error.code;
    },
    bare: { returned: 5 },
    spans: { send: 1 },
  },
  {
    title: 'data that is no buffer is refused in the same way',
    async run(place) {
      const topic = open(place).topic(place.name);
      await topic.publishMessage({ data });
      return outcomeOf(() => topic.publishMessage({ data: 7 }));
    },
    bare: { returned: { rejected: { name: 'TypeError' } }, arrived: [{ body: 'order' }] },
    spans: { send: 1 },
  },
  {
    title: "a spy on Topic's prototype sees the caller's message to a topic made before it",
    alone: true,
    async run(place) {
      const topic = open(place).topic(place.name);
      const spy = spyOn(Topic.prototype, 'publishMessage');
      place.defer(() => spy.mockRestore());
      await topic.publishMessage({ data });
      return spy.mock.calls.map(([message]) => Object.keys(message));
    },
    bare: { returned: [['data']] },
    spans: { send: 1 },
    mayGoUntracedByHand: true,
  },
  {
    title: 'a topic, a subscription and a message keep their keys and their methods',
    async run(place) {
      const subscription = await subscriptionOfOne(place);
      const topic = subscription.pubsub.topic(place.name);
      const message = await new Promise((resolve) => subscription.on('message', resolve));
      const answers = signatures(message, ['ack', 'nack']);
      const surfaces = [topic, subscription, message].map(surfaceOf);
      message.ack();
      return {
        surfaces,
        ...answers,
        ...signatures(topic, ['publishMessage', 'flowControlled']),
        ...signatures(subscription, ['emit', 'close']),
        ...signatures(subscription.pubsub, ['topic', 'subscription']),
      };
    },
    bare: { returned: { ack: 'ack/0', topic: 'topic/2' } },
    spans: { send: 1, process: 1 },
  },
  {
    title: 'a listener may ack later, and taking it off closes the subscription',
    async run(place) {
      const subscription = await subscriptionOfOne(place);
      const seen = [];
      function ship(message) {
        setTimeout(() => {
          message.ack();
          seen.push([message.data, this === subscription]);
        }, 20);
      }
      const listeners = subscription.on('message', ship).listeners('message');
      await until(() => seen.length);
      subscription.off('message', ship);
      return { seen, isOwn: listeners[0] === ship, isOpen: subscription.isOpen };
    },
    bare: { returned: { seen: [['order', true]], isOwn: true, isOpen: false } },
    spans: { send: 1, process: 1 },
  },
  {
    title: "captureRejections turns a listener's rejection into an error event",
    alone: true,
    async run(place) {
      EventEmitter.captureRejections = true;
      place.defer(() => (EventEmitter.captureRejections = false));
      const subscription = await subscriptionOfOne(place);
      const errors = [];
      subscription.on('error', (error) => errors.push(error.message));
      subscription.on('message', async (message) => {
        message.ack();
        throw new Error('out of stock');
      });
      return until(() => errors.length && errors);
    },
    bare: { returned: ['out of stock'] },
    spans: { send: 1, process: 1 },
  },
  {
    title: 'a listener that rejects ends the process',
    ownProcess: true,
    async run(place) {
      const subscription = await subscriptionOfOne(place);
      subscription.on('message', async () => Promise.reject(new Error('out of stock')));
      await EventEmitter.once(subscription, 'close');
    },
    bare: {
      finished: false,
      uncaught: ['unhandledRejection: out of stock'],
      exit: { code: 1, byItself: true },
    },
    spans: { send: 1, process: 1 },
  },
];
