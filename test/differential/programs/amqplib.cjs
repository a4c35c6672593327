// RabbitMQ, through both APIs of amqplib and through amqp-connection-manager.
const manager = require('amqp-connection-manager');
const amqp = require('amqplib');
const callbackApi = require('amqplib/callback_api');
const { spyOn } = require('jest-mock');
const { EventEmitter, once } = require('node:events');
const { promisify } = require('node:util');
const { byHand, whenTraced } = require('../harness/library.cjs');
const { deepFreeze, outcomeOf, signatures, surfaceOf, until } = require('../harness/tools.cjs');

const { wrapChannel, wrapConnection } = byHand('amqplib');
const { withMessage, wrapHandler } = whenTraced('amqplib');

const order = Buffer.from('order');

async function connect({ url, defer }) {
  const connection = await amqp.connect(url);
  defer(() => connection.close());
  return connection;
}

async function openChannel(place) {
  return wrapConnection(await connect(place)).createConfirmChannel();
}

async function openCallbackChannel({ url, defer }) {
  const connection = wrapConnection(await promisify(callbackApi.connect)(url));
  defer(promisify(connection.close).bind(connection));
  return promisify(connection.createConfirmChannel).call(connection);
}

function openManager({ url, defer }) {
  const connection = wrapConnection(manager.connect([url]));
  defer(() => connection.close());
  return connection;
}

async function send(channel, queue, options) {
  channel.sendToQueue(queue, order, options);
  await channel.waitForConfirms();
}

module.exports = [
  {
    title: 'frozen publish options arrive whole',
    async run(place) {
      const channel = await openChannel(place);
      const options = deepFreeze({ persistent: true, priority: 3, headers: { tenant: 'a' } });
      const accepted = channel.publish('', place.name, order, options);
      await channel.waitForConfirms();
      return accepted;
    },
    bare: { returned: true, arrived: [{ deliveryMode: 2, priority: 3, headers: { tenant: 'a' } }] },
    spans: { send: 1 },
  },
  {
    title: 'publish options may be an instance with getters over private fields',
    async run(place) {
      class Delivery {
        #id = 'order-1';
        get messageId() {
          return this.#id;
        }
        get headers() {
          return { source: this.#id };
        }
      }
      await send(await openChannel(place), place.name, new Delivery());
    },
    bare: { arrived: [{ messageId: 'order-1', headers: { source: 'order-1' } }] },
    spans: { send: 1 },
  },
  {
    title: 'options and headers may inherit their defaults',
    async run(place) {
      const options = Object.create({ contentType: 'text/plain' });
      options.headers = Object.assign(Object.create({ region: 'eu' }), { tenant: 'a' });
      await send(await openChannel(place), place.name, options);
    },
    bare: { arrived: [{ contentType: 'text/plain', headers: { region: 'eu', tenant: 'a' } }] },
    spans: { send: 1 },
  },
  {
    title: "a channel's methods keep their names and lengths",
    async run(place) {
      const channel = await openChannel(place);
      await send(channel, place.name);
      const sending = ['sendToQueue', 'publish'];
      const receiving = ['consume', 'get', 'ack', 'nack', 'reject', 'nackAll'];
      return signatures(channel, [...sending, ...receiving, 'close', 'on', 'emit']);
    },
    bare: { returned: { sendToQueue: 'sendToQueue/4', consume: 'consume/3' } },
    spans: { send: 1 },
  },
  {
    title: 'a connection and a channel show no new keys',
    async run(place) {
      const connection = wrapConnection(await connect(place));
      const channel = await connection.createConfirmChannel();
      await send(channel, place.name);
      const methods = signatures(connection, ['createChannel', 'createConfirmChannel']);
      return [surfaceOf(connection), surfaceOf(channel), methods, signatures(amqp, ['connect'])];
    },
    bare: { returned: [{ class: 'ChannelModel' }, { class: 'ConfirmChannel' }, {}, {}] },
    spans: { send: 1 },
  },
  {
    title: "a spy on a wrapped channel sees the caller's options, and can be restored",
    async run(place) {
      const channel = await openChannel(place);
      const spy = spyOn(channel, 'sendToQueue');
      await send(channel, place.name, { priority: 1 });
      const options = spy.mock.calls.map((args) => args[2]);
      spy.mockRestore();
      await send(channel, place.name, { priority: 2 });
      return options;
    },
    bare: { returned: [{ priority: 1 }], arrived: [{ priority: 1 }, { priority: 2 }] },
    spans: { send: 2 },
  },
  {
    title: 'a spy that was on a channel before wrapping is still called, once',
    async run(place) {
      const channel = await (await connect(place)).createConfirmChannel();
      const spy = spyOn(channel, 'sendToQueue');
      await send(wrapChannel(channel), place.name, { priority: 1 });
      return spy.mock.calls.map((args) => args[2].priority);
    },
    bare: { returned: [1], arrived: [{ priority: 1 }] },
    spans: { send: 1 },
    mayGoUntracedByHand: true,
  },
  {
    title: "a stub on the channels' prototype stops a send of a channel that is open already",
    alone: true,
    async run(place) {
      const channel = await openChannel(place);
      await send(channel, place.name, { messageId: 'real' });
      const stub = spyOn(Object.getPrototypeOf(channel), 'sendToQueue').mockReturnValue(false);
      place.defer(() => stub.mockRestore());
      await send(channel, place.name, { messageId: 'stubbed' });
      return stub.mock.calls.map((args) => args[2]);
    },
    bare: { returned: [{ messageId: 'stubbed' }], arrived: [{ messageId: 'real' }] },
    spans: { send: 1 },
  },
  {
    title: 'content that is no buffer throws at once',
    async run(place) {
      const channel = await wrapConnection(await connect(place)).createChannel();
      return outcomeOf(() => channel.sendToQueue(place.name, 'text'));
    },
    bare: { returned: { threw: { name: 'TypeError' } }, arrived: [] },
    spans: { send: 1 },
  },
  {
    title: 'a publish to a missing exchange fails its callback and the channel',
    async run(place) {
      const channel = await openChannel(place);
      const failed = once(channel, 'error');
      const publish = promisify(channel.publish).bind(channel);
      const outcome = await outcomeOf(() => publish(place.name, 'key', order, {}));
      const [{ code }] = await failed;
      return { ...outcome, code };
    },
    bare: { returned: { rejected: { message: 'channel closed' }, code: 404 } },
    spans: { send: 1 },
  },
  {
    title: 'once, off and listeners work on return listeners',
    async run(place) {
      const channel = await openChannel(place);
      const calls = [];
      const first = () => calls.push('first');
      const removed = () => calls.push('removed');
      const always = () => calls.push('always');
      channel.once('return', first).on('return', removed).on('return', always);
      channel.off('return', removed);
      const listeners = channel.listeners('return').map(({ name }) => name);
      await send(channel, `${place.name}-nowhere`, { mandatory: true });
      await send(channel, `${place.name}-nowhere`, { mandatory: true });
      return { listeners, calls };
    },
    bare: { returned: { listeners: ['first', 'always'], calls: ['first', 'always', 'always'] } },
    spans: { send: 2 },
  },
  {
    title: "captureRejections turns a return listener's rejection into an error event",
    alone: true,
    async run(place) {
      EventEmitter.captureRejections = true;
      place.defer(() => (EventEmitter.captureRejections = false));
      const channel = await openChannel(place);
      channel.on('return', () => Promise.reject(new Error('no route')));
      const failed = once(channel, 'error');
      await send(channel, `${place.name}-nowhere`, { mandatory: true });
      return failed;
    },
    bare: { returned: [{ message: 'no route' }] },
    spans: { send: 1 },
  },
  {
    title: 'a handler that returns nothing may nack later, and ack the redelivery',
    async run(place) {
      const channel = await openChannel(place);
      await send(channel, place.name);
      const answered = [];
      await channel.consume(place.name, (message) => {
        setTimeout(() => {
          if (message.fields.redelivered) channel.ack(message);
          else channel.nack(message);
          answered.push(surfaceOf(message).keys.join());
        }, 20);
      });
      await until(() => answered.length === 2);
      await channel.close();
      return answered;
    },
    bare: { returned: ['content,fields,properties', 'content,fields,properties'], arrived: [] },
    spans: { send: 1, process: 2 },
  },
  {
    title: 'a handler gets null when its queue is deleted',
    async run(place) {
      const channel = await openChannel(place);
      const { queue } = await channel.assertQueue('', { exclusive: true });
      const seen = [];
      await channel.consume(queue, (message) => seen.push(message?.content), { noAck: true });
      await send(channel, queue);
      await until(() => seen.length === 1);
      await channel.deleteQueue(queue);
      return until(() => seen.length === 2 && seen);
    },
    bare: { returned: ['order', null] },
    spans: { send: 1, process: 1 },
  },
  {
    title: 'a wrapped handler keeps its name, its length, its this and its result',
    async run(place) {
      const channel = await openChannel(place);
      await send(channel, place.name);
      const service = {
        prefix: 'new',
        handle: wrapHandler(function describeOrder(message, separator) {
          return this.prefix + separator + message.content;
        }),
      };
      const message = await channel.get(place.name, { noAck: true });
      return [signatures(service, ['handle']), service.handle(message, ' ')];
    },
    bare: { returned: [{ handle: 'describeOrder/2' }, 'new order'] },
    spans: { send: 1, process: 1 },
  },
  {
    title: 'a message from get is requeued after withMessage has thrown',
    async run(place) {
      const channel = await openChannel(place);
      await send(channel, place.name);
      const message = await channel.get(place.name);
      const outcome = await outcomeOf(() => withMessage(message, () => JSON.parse(order)));
      channel.reject(message, true);
      await channel.close();
      return outcome;
    },
    bare: { returned: { threw: { name: 'SyntaxError' } }, arrived: [{ redelivered: true }] },
    spans: { send: 1, process: 1 },
  },
  {
    title: 'the callback API confirms, consumes and acks',
    async run(place) {
      const channel = await openCallbackChannel(place);
      const confirmed = await new Promise((resolve) => {
        channel.sendToQueue(place.name, order, undefined, (...args) => resolve(args));
      });
      const message = await new Promise((resolve) => channel.consume(place.name, resolve));
      const isChained = channel.ack(message) === channel;
      await promisify(channel.close).call(channel);
      return { confirmed, isChained, body: message.content };
    },
    bare: { returned: { confirmed: [null], isChained: true, body: 'order' }, arrived: [] },
    spans: { send: 1, process: 1 },
  },
  {
    title: "the callback API's methods keep their names and lengths",
    async run(place) {
      const channel = await openCallbackChannel(place);
      await promisify(channel.sendToQueue).call(channel, place.name, order, {});
      return signatures(channel, ['sendToQueue', 'publish', 'consume', 'get', 'ack', 'nack']);
    },
    bare: { returned: { consume: 'consume/4' }, arrived: [{ body: 'order' }] },
    spans: { send: 1 },
  },
  {
    title: "a manager's subclass has its createChannel run once",
    async run({ name, url, defer }) {
      let calls = 0;
      class JsonManager extends manager.AmqpConnectionManagerClass {
        createChannel(options = { json: true }) {
          calls++;
          return super.createChannel(options);
        }
      }
      const connection = wrapConnection(new JsonManager([url]));
      defer(() => connection.close());
      await connection.connect();
      await connection.createChannel().sendToQueue(name, { id: 1 });
      return calls;
    },
    bare: { returned: 1, arrived: [{ body: '{"id":1}' }] },
    spans: { send: 1 },
  },
  {
    title: 'a manager buffers an instance with toJSON until it has connected',
    async run(place) {
      class Order {
        #id = 7;
        toJSON() {
          return { id: this.#id };
        }
      }
      const channel = openManager(place).createChannel({ json: true });
      return channel.sendToQueue(place.name, new Order(), deepFreeze({ type: 'order' }));
    },
    bare: { returned: true, arrived: [{ body: '{"id":7}', type: 'order' }] },
    spans: { send: 1 },
  },
  {
    title: "a manager's channel options may be an instance whose setup is a method",
    async run(place) {
      const seen = [];
      class Topology {
        setup(channel) {
          return channel.consume(place.name, ({ content }) => seen.push(content), { noAck: true });
        }
      }
      const channel = openManager(place).createChannel(new Topology());
      await channel.sendToQueue(place.name, order);
      return until(() => seen.length && seen);
    },
    bare: { returned: ['order'], arrived: [] },
    spans: { send: 1, process: 1 },
  },
  {
    title: "a manager's setup may take a callback, and can be removed again",
    async run(place) {
      const channel = openManager(place).createChannel();
      const steps = [];
      const removed = () => steps.push('removed');
      await channel.addSetup((_, done) => setTimeout(() => done(null, steps.push('set up')), 20));
      await channel.addSetup(removed);
      await channel.removeSetup(removed);
      await channel.sendToQueue(place.name, order);
      return steps;
    },
    bare: { returned: ['set up'], arrived: [{ body: 'order' }] },
    spans: { send: 1 },
  },
  {
    title: "a manager's channel keeps its keys and the names of its methods",
    async run(place) {
      const channel = openManager(place).createChannel();
      await channel.sendToQueue(place.name, order);
      return [
        surfaceOf(channel),
        signatures(channel, ['sendToQueue', 'publish', 'consume', 'ack']),
      ];
    },
    bare: { returned: [{ class: 'ChannelWrapper' }, { sendToQueue: 'sendToQueue/4' }] },
    spans: { send: 1 },
  },
  {
    title: 'a consumer that rejects ends the process, and its message is requeued',
    ownProcess: true,
    async run(place) {
      const channel = await openChannel(place);
      await send(channel, place.name);
      await channel.consume(place.name, async () => {
        throw new Error('out of stock');
      });
      await once(channel, 'close');
    },
    bare: {
      finished: false,
      uncaught: ['unhandledRejection: out of stock'],
      exit: { code: 1, byItself: true },
      arrived: [{ redelivered: true }],
    },
    spans: { send: 1, process: 1 },
  },
  {
    title: 'a process ends after closing its connection with a message unanswered',
    ownProcess: true,
    async run(place) {
      const channel = await openChannel(place);
      await send(channel, place.name);
      await new Promise((resolve) => channel.consume(place.name, () => void resolve()));
    },
    bare: { arrived: [{ redelivered: true }] },
    spans: { send: 1, process: 1 },
  },
];
