// MQTT, through the mqtt package.
const { spyOn } = require('jest-mock');
const mqtt = require('mqtt');
const { EventEmitter, once } = require('node:events');
const net = require('node:net');
const { byHand } = require('../harness/library.cjs');
const { deepFreeze, outcomeOf, signatures, surfaceOf, until } = require('../harness/tools.cjs');

const { wrapClient } = byHand('mqtt');

const { MqttClient } = mqtt;

async function connect({ url, defer }, options) {
  const client = await mqtt.connectAsync(url, { protocolVersion: 5, ...options });
  defer(() => client.endAsync());
  return client;
}

const open = async (place, options) => wrapClient(await connect(place, options));

async function openAs(Class, { url, defer }) {
  const { hostname, port } = new URL(url);
  const client = wrapClient(new Class(() => net.connect(port, hostname), { protocolVersion: 5 }));
  defer(() => client.endAsync());
  await once(client, 'connect');
  return client;
}

/** Has the client receive one message of its own. */
async function echo(client, topic) {
  await client.subscribeAsync(topic);
  await client.publishAsync(topic, 'order', { qos: 1 });
}

module.exports = [
  {
    title: 'frozen options arrive whole',
    async run(place) {
      const properties = { contentType: 'text/plain', userProperties: { tag: ['x', 'y'] } };
      await (await open(place)).publishAsync(place.name, 'a', deepFreeze({ qos: 2, properties }));
    },
    bare: { arrived: [{ qos: 2, contentType: 'text/plain', headers: { tag: ['x', 'y'] } }] },
    spans: { send: 1 },
  },
  {
    title: "a subclass's publish keeps its default QoS",
    async run(place) {
      class ReliableClient extends MqttClient {
        publish(topic, payload, options = { qos: 1 }, callback = undefined) {
          return super.publish(topic, payload, options, callback);
        }
      }
      await (await openAs(ReliableClient, place)).publishAsync(place.name, 'order');
    },
    bare: { arrived: [{ qos: 1 }] },
    spans: { send: 1 },
    mayGoUntracedByHand: true,
  },
  {
    title: "a subclass's publish may take an object and a QoS",
    async run(place) {
      class JsonClient extends MqttClient {
        publish(topic, value, qos = 1) {
          return new Promise((resolve) => {
            super.publish(topic, JSON.stringify(value), { qos }, resolve);
          });
        }
      }
      await (await openAs(JsonClient, place)).publish(place.name, { id: 7 });
    },
    bare: { arrived: [{ body: '{"id":7}', qos: 1 }] },
    spans: { send: 1 },
    mayGoUntracedByHand: true,
  },
  {
    title: "a subclass's connect runs once, and its handleMessage sees each packet",
    async run(place) {
      const calls = [];
      class LoggingClient extends MqttClient {
        connect() {
          calls.push('connect');
          return super.connect();
        }
        handleMessage(packet, done) {
          calls.push(packet.payload);
          done();
        }
      }
      const client = await openAs(LoggingClient, place);
      await Promise.all([once(client, 'message'), echo(client, place.name)]);
      return calls;
    },
    bare: { returned: ['connect', 'order'] },
    spans: { send: 1, process: 1 },
  },
  {
    title: "an option's getter stays as invisible as the client finds it",
    async run(place) {
      class Delivery {
        qos = 1;
        get properties() {
          return { contentType: 'text/plain' };
        }
      }
      class Reliable {
        get qos() {
          return 1;
        }
      }
      const client = await open(place);
      await client.publishAsync(place.name, 'first', new Delivery());
      await client.publishAsync(place.name, 'second', new Reliable());
    },
    bare: { arrived: [{ qos: 1 }, { qos: 0 }] },
    spans: { send: 2 },
  },
  {
    title: 'publish returns the client, and takes a callback in place of options',
    async run(place) {
      const client = await open(place);
      let gave;
      const args = await new Promise((resolve) => {
        gave = client.publish(place.name, 'order', (...args) => resolve(args));
      });
      return { isChained: gave === client, count: args.length };
    },
    bare: { returned: { isChained: true }, arrived: [{ body: 'order', qos: 0 }] },
    spans: { send: 1 },
  },
  {
    title: 'a publish before the connection is up is queued',
    async run({ name, url, defer }) {
      const client = wrapClient(mqtt.connect(url, { protocolVersion: 5 }));
      defer(() => client.endAsync());
      await client.publishAsync(name, 'early', { qos: 1 });
    },
    bare: { arrived: [{ body: 'early', qos: 1 }] },
    spans: { send: 1 },
  },
  {
    title: 'a publish after the end gives the same error',
    async run({ name, url }) {
      const client = wrapClient(await mqtt.connectAsync(url, { protocolVersion: 5 }));
      await client.endAsync();
      return outcomeOf(() => client.publishAsync(name, 'late'));
    },
    bare: { returned: { rejected: { message: 'client disconnecting' } }, arrived: [] },
    spans: { send: 1 },
  },
  {
    title: 'a client of MQTT 3.1.1 still delivers',
    async run(place) {
      const client = await open(place, { protocolVersion: 4 });
      await client.publishAsync(place.name, 'order', { qos: 1 });
    },
    bare: { arrived: [{ body: 'order', qos: 1 }] },
    spans: { send: 1 },
    losesTrace: true,
  },
  {
    title: 'a client keeps its keys, and its methods their names and lengths',
    async run(place) {
      const client = await open(place);
      await client.publishAsync(place.name, 'order', { qos: 1 });
      const names = ['publish', 'publishAsync', 'subscribe', 'connect', 'emit', 'on', 'off'];
      return { ...surfaceOf(client), ...signatures(client, names) };
    },
    bare: { returned: { class: 'MqttClient', publish: 'publish/4' } },
    spans: { send: 1 },
  },
  {
    title: "a spy on the prototype sees the caller's arguments to a client made before it",
    alone: true,
    async run(place) {
      const client = await open(place);
      const spy = spyOn(MqttClient.prototype, 'publish');
      place.defer(() => spy.mockRestore());
      await client.publishAsync(place.name, 'order', { qos: 1 });
      return spy.mock.calls.map((args) => args.slice(1, 3));
    },
    bare: { returned: [['order', { qos: 1 }]] },
    spans: { send: 1 },
    mayGoUntracedByHand: true,
  },
  {
    title: 'a spy on emit from before wrapping sees each message once',
    async run(place) {
      const client = await connect(place);
      const spy = spyOn(client, 'emit');
      await Promise.all([once(wrapClient(client), 'message'), echo(client, place.name)]);
      return spy.mock.calls.filter(([event]) => event === 'message').map((args) => args[2]);
    },
    bare: { returned: ['order'] },
    spans: { send: 1, process: 1 },
  },
  {
    title: 'listeners keep their order and their this, and once and off work',
    async run(place) {
      const client = await open(place);
      const calls = [];
      const first = () => calls.push('first');
      const removed = () => calls.push('removed');
      function always() {
        calls.push(this === client);
      }
      client.on('message', always).on('message', removed).prependOnceListener('message', first);
      client.off('message', removed);
      const listeners = client.listeners('message').map(({ name }) => name);
      await echo(client, place.name);
      await client.publishAsync(place.name, 'order', { qos: 1 });
      await until(() => calls.length >= 3);
      return { listeners, calls, left: client.listenerCount('message') };
    },
    bare: { returned: { listeners: ['first', 'always'], calls: ['first', true, true], left: 1 } },
    spans: { send: 2, process: 2 },
  },
  {
    title: "captureRejections of a facade turns a listener's rejection into an error event",
    async run(place) {
      const client = await connect(place);
      class Bus extends EventEmitter {
        options = client.options;
        publish(...args) {
          client.publish(...args);
        }
      }
      const bus = wrapClient(new Bus({ captureRejections: true }));
      client.on('message', (...args) => bus.emit('message', ...args));
      const errors = [];
      bus.on('error', (error) => errors.push(error.message));
      bus.on('message', async () => Promise.reject(new Error('out of stock')));
      await client.subscribeAsync(place.name);
      bus.publish(place.name, 'order', { qos: 1 });
      return until(() => errors.length && errors);
    },
    bare: { returned: ['out of stock'] },
    spans: { send: 1, process: 1 },
  },
  {
    title: 'each of two listeners that reject gives its own unhandled rejection',
    ownProcess: true,
    async run(place) {
      const reasons = [];
      process.on('unhandledRejection', ({ message }) => reasons.push(message));
      const client = await open(place);
      client.on('message', async () => Promise.reject(new Error('first')));
      client.on('message', async () => Promise.reject(new Error('second')));
      await echo(client, place.name);
      return until(() => reasons.length >= 2 && reasons.sort());
    },
    bare: { returned: ['first', 'second'] },
    spans: { send: 1, process: 1 },
  },
  {
    title: 'a listener that throws ends the process',
    ownProcess: true,
    async run(place) {
      const client = await open(place);
      client.on('message', () => {
        throw new Error('out of stock');
      });
      await echo(client, place.name);
      await once(client, 'end');
    },
    bare: {
      finished: false,
      uncaught: ['uncaughtException: out of stock'],
      exit: { code: 1, byItself: true },
    },
    spans: { send: 1, process: 1 },
  },
];
