// Amazon SQS, through the SDK and through sqs-consumer.
const { SendMessageCommand, SQS, SQSClient } = require('@aws-sdk/client-sqs');
const { spyOn } = require('jest-mock');
const { Consumer } = require('sqs-consumer');
const { byHand, whenTraced } = require('../harness/library.cjs');
const { deepFreeze, signatures, sleep, surfaceOf } = require('../harness/tools.cjs');
const { addTenant, attributes, destroyedLater, text } = require('./aws.cjs');

const { wrapBatchHandler, wrapClient, wrapHandler } = byHand('sqs');
const { withMessage } = whenTraced('sqs');

const newClient = (place) => destroyedLater(new SQS(place.config), place);
const open = (place) => wrapClient(newClient(place));
const orderTo = ({ QueueUrl }, more) => ({ QueueUrl, MessageBody: 'order', ...more });

/** Sends one message, and gives the options for a consumer of it. */
async function consumerOptions(place) {
  const sqs = open(place);
  await sqs.sendMessage(orderTo(place));
  return { sqs, queueUrl: place.QueueUrl, waitTimeSeconds: 1 };
}

/** Runs a consumer for one response, and gives the events that it emitted for its message. */
async function consumeOnce(consumer) {
  const events = [];
  consumer.on('message_processed', ({ Body }) => events.push(['processed', Body]));
  for (const name of ['error', 'processing_error', 'timeout_error']) {
    consumer.on(name, (error) => events.push([name, error.message]));
  }
  consumer.start();
  await new Promise((resolve) => consumer.once('response_processed', resolve));
  consumer.stop({ abort: true });
  return [...events];
}

const TOO_MANY = 'Number of message attributes [11] exceeds the allowed maximum [10].';
const tenAttributes = { headers: { a9: 'String x', tenant: 'String a' } };
const processed = [['processed', 'order']];

module.exports = [
  {
    title: 'a frozen input arrives whole, and stays the input of its command',
    async run(place) {
      const input = deepFreeze(orderTo(place, { MessageAttributes: { tenant: text('a') } }));
      const command = new SendMessageCommand(input);
      const output = await open(place).send(command);
      return { isSame: command.input === input, keys: Object.keys(output) };
    },
    bare: { returned: { isSame: true }, arrived: [{ headers: { tenant: 'String a' } }] },
    spans: { send: 1 },
  },
  {
    title: 'a middleware that is added after wrapping may add a tenth attribute',
    async run(place) {
      const sqs = open(place);
      sqs.middlewareStack.add(addTenant, { step: 'initialize' });
      await sqs.sendMessage(orderTo(place, { MessageAttributes: attributes(9) }));
    },
    bare: { arrived: [tenAttributes] },
    spans: { send: 1 },
  },
  {
    title: 'a middleware of low priority that was added before wrapping may add a tenth attribute',
    async run(place) {
      const sqs = newClient(place);
      sqs.middlewareStack.add(addTenant, { step: 'initialize', priority: 'low' });
      await wrapClient(sqs).sendMessage(orderTo(place, { MessageAttributes: attributes(9) }));
    },
    bare: { arrived: [tenAttributes] },
    spans: { send: 1 },
  },
  {
    title: "a command's own middleware may add a tenth attribute just before it is serialized",
    async run(place) {
      const command = new SendMessageCommand(orderTo(place, { MessageAttributes: attributes(9) }));
      command.middlewareStack.add(addTenant, { step: 'serialize', priority: 'high' });
      await open(place).send(command);
    },
    bare: { arrived: [tenAttributes] },
    spans: { send: 1 },
  },
  {
    title: "a middleware that logs sees the caller's very input",
    async run(place) {
      const sqs = open(place);
      const input = orderTo(place);
      const seen = [];
      sqs.middlewareStack.add((next) => (args) => {
        seen.push(args.input === input);
        return next(args);
      });
      await sqs.sendMessage(input);
      return seen;
    },
    bare: { returned: [true] },
    spans: { send: 1 },
  },
  {
    title: "a subclass's send runs once a call, and may add a tenth attribute",
    async run(place) {
      class TenantClient extends SQSClient {
        calls = 0;
        send({ input }, options = { requestTimeout: 30_000 }) {
          this.calls++;
          const MessageAttributes = { ...input.MessageAttributes, tenant: text('a') };
          return super.send(new SendMessageCommand({ ...input, MessageAttributes }), options);
        }
      }
      const sqs = wrapClient(destroyedLater(new TenantClient(place.config), place));
      await sqs.send(new SendMessageCommand(orderTo(place, { MessageAttributes: attributes(9) })));
      return sqs.calls;
    },
    bare: { returned: 1, arrived: [tenAttributes] },
    spans: { send: 1 },
  },
  {
    title: 'an input may be an instance with getters over private fields',
    async run(place) {
      class Order {
        #id = 7;
        QueueUrl = place.QueueUrl;
        get MessageBody() {
          return `order ${this.#id}`;
        }
      }
      await open(place).sendMessage(new Order());
    },
    bare: { arrived: [{ body: 'order 7' }] },
    spans: { send: 1 },
  },
  {
    title: 'eleven attributes are refused with the same error',
    run: (place) => open(place).sendMessage(orderTo(place, { MessageAttributes: attributes(11) })),
    bare: { threw: { message: TOO_MANY }, arrived: [] },
    spans: { send: 1 },
  },
  {
    title: 'a batch reports its one bad entry and delivers the other',
    async run(place) {
      const Entries = deepFreeze([
        { Id: 'good', MessageBody: 'order' },
        { Id: 'bad', MessageBody: 'order', MessageAttributes: attributes(11) },
      ]);
      const output = await open(place).sendMessageBatch({ QueueUrl: place.QueueUrl, Entries });
      return [output.Successful.map(({ Id }) => Id), output.Failed];
    },
    bare: { returned: [['good'], [{ Id: 'bad' }]], arrived: [{ body: 'order' }] },
    spans: { send: 2 },
  },
  {
    title: 'send with a callback returns nothing, and an aborted one calls back with the error',
    async run(place) {
      const command = new SendMessageCommand(orderTo(place));
      const options = { abortSignal: AbortSignal.abort() };
      let gave;
      const error = await new Promise((resolve) => {
        gave = typeof open(place).send(command, options, resolve);
      });
      return { gave, error };
    },
    bare: { returned: { gave: 'undefined', error: { name: 'AbortError' } }, arrived: [] },
    spans: { send: 1 },
  },
  {
    title: 'a client and a consumer keep their keys, and their methods their names and lengths',
    async run(place) {
      const options = await consumerOptions(place);
      const handleMessage = wrapHandler(async function ship(message) {
        return message;
      });
      const consumer = Consumer.create({ ...options, handleMessage });
      await consumeOnce(consumer);
      return {
        surfaces: [options.sqs, consumer].map(surfaceOf),
        class: [Consumer.name, Consumer.length, consumer.constructor === Consumer],
        ...signatures(options.sqs, ['send']),
        ...signatures(Consumer, ['create']),
        ...signatures(consumer, ['handleMessage', 'start', 'emit']),
      };
    },
    bare: { returned: { send: 'send/3', create: 'create/1', handleMessage: 'ship/1' } },
    spans: { send: 1, process: 1 },
  },
  {
    title: "a stub on the clients' prototype stops the sends of a used client until it is restored",
    alone: true,
    async run(place) {
      const sqs = open(place);
      await sqs.sendMessage(orderTo(place, { MessageBody: '1' }));
      const stub = spyOn(SQSClient.prototype, 'send').mockResolvedValue({ MessageId: 'stubbed' });
      const { MessageId } = await sqs.sendMessage(orderTo(place, { MessageBody: '2' }));
      stub.mockRestore();
      await sqs.sendMessage(orderTo(place, { MessageBody: '3' }));
      return MessageId;
    },
    bare: { returned: 'stubbed', arrived: [{ body: '1' }, { body: '3' }] },
    spans: { send: 2 },
  },
  {
    title: "a spy on the clients' prototype counts a new client's first send once",
    alone: true,
    async run(place) {
      const spy = spyOn(SQSClient.prototype, 'send');
      place.defer(() => spy.mockRestore());
      await open(place).sendMessage(orderTo(place));
      return spy.mock.calls.map(([{ input }]) => Object.keys(input));
    },
    bare: { returned: [['QueueUrl', 'MessageBody']] },
    spans: { send: 1 },
  },
  {
    title: 'a receive loop gets the attribute that it asked for, and the result of its work',
    async run(place) {
      const sqs = open(place);
      await sqs.sendMessage(orderTo(place, { MessageAttributes: attributes(2) }));
      const request = { QueueUrl: place.QueueUrl, MessageAttributeNames: ['a1'] };
      const [message] = (await sqs.receiveMessage(deepFreeze(request))).Messages;
      const { a1, a2 = null } = message.MessageAttributes;
      return withMessage(deepFreeze(message), async () => [a1.StringValue, a2]);
    },
    bare: { returned: ['x', null] },
    spans: { send: 1, process: 1 },
  },
  {
    title: "a test may spy on sqs-consumer's create",
    alone: true,
    async run(place) {
      const spy = spyOn(Consumer, 'create');
      place.defer(() => spy.mockRestore());
      const handleMessage = wrapHandler(async (message) => message);
      const options = { ...(await consumerOptions(place)), handleMessage };
      const events = await consumeOnce(Consumer.create(options));
      return { events, calls: spy.mock.calls.map(([given]) => given === options) };
    },
    bare: { returned: { events: processed, calls: [true] }, arrived: [] },
    spans: { send: 1, process: 1 },
  },
  {
    title: "sqs-consumer's options may be an instance with getters over private fields",
    async run(place) {
      const { sqs } = await consumerOptions(place);
      class Options {
        #url = place.QueueUrl;
        sqs = sqs;
        handleMessage = wrapHandler(async (message) => message);
        get queueUrl() {
          return this.#url;
        }
      }
      return consumeOnce(new Consumer(Object.freeze(new Options())));
    },
    bare: { returned: processed, arrived: [] },
    spans: { send: 1, process: 1 },
  },
  {
    title: "a subclass of sqs-consumer is its handler's this",
    async run(place) {
      class Shipping extends Consumer {
        shipped = [];
      }
      const handleMessage = wrapHandler(async function (message) {
        this.shipped.push(message.Body);
        return message;
      });
      const consumer = new Shipping({ ...(await consumerOptions(place)), handleMessage });
      return [await consumeOnce(consumer), consumer.shipped, consumer instanceof Consumer];
    },
    bare: { returned: [processed, ['order'], true] },
    spans: { send: 1, process: 1 },
  },
  {
    title: 'a handler that throws gives a processing_error, and its message comes back',
    async run(place) {
      const handleMessage = wrapHandler(() => {
        throw new Error('out of stock');
      });
      const options = { ...(await consumerOptions(place)), terminateVisibilityTimeout: true };
      return consumeOnce(Consumer.create({ ...options, handleMessage, pollingWaitTimeMs: 500 }));
    },
    bare: {
      returned: [['processing_error', 'Unexpected message handler failure: out of stock']],
      arrived: [{ body: 'order' }],
    },
    spans: { send: 1, process: 1 },
  },
  {
    title: 'a slow handler gives a timeout_error',
    async run(place) {
      const handleMessage = wrapHandler((message) => sleep(300, message));
      const options = { ...(await consumerOptions(place)), handleMessageTimeout: 20 };
      const events = await consumeOnce(Consumer.create({ ...options, handleMessage }));
      return events.map(([name]) => name);
    },
    bare: { returned: ['timeout_error'] },
    spans: { send: 1, process: 1 },
  },
  {
    title: 'the messages that a batch handler returns are deleted',
    async run(place) {
      const handleMessageBatch = wrapBatchHandler(async (messages) => messages);
      const options = { ...(await consumerOptions(place)), batchSize: 10 };
      return consumeOnce(Consumer.create({ ...options, handleMessageBatch }));
    },
    bare: { returned: processed, arrived: [] },
    spans: { send: 1, process: 1 },
  },
  {
    title: 'a refused send that nobody awaits ends the process',
    ownProcess: true,
    async run(place) {
      const sqs = wrapClient(new SQS(place.config));
      sqs.sendMessage(orderTo(place, { MessageAttributes: attributes(11) }));
    },
    bare: { uncaught: [`unhandledRejection: ${TOO_MANY}`], exit: { code: 1, byItself: true } },
    spans: { send: 1 },
  },
];
