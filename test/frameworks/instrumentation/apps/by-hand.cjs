// Wraps a flow's clients and handlers by hand, with either build of the library.
/* eslint-disable @typescript-eslint/no-require-imports */
const { handle } = require('./harness.cjs');

const sqs = { entry: 'sqs', wrapperOf: () => 'wrapClient' };
const amqplib = { entry: 'amqplib', wrapperOf: () => 'wrapChannel' };

const ADAPTERS = {
  amqplib,
  'amqp-connection-manager': amqplib,
  kafkajs: {
    entry: 'kafkajs',
    wrapperOf: (client) => (client.send ? 'wrapProducer' : 'wrapConsumer'),
  },
  sqs,
  sns: { entry: 'sqs', clientEntry: 'sns', wrapperOf: () => 'wrapClient' },
  'sqs-consumer': sqs,
  bullmq: {
    entry: 'bullmq',
    wrapperOf: (client) => (client.getFlow ? 'wrapFlowProducer' : 'wrapQueue'),
  },
  mqtt: { entry: 'mqtt', wrapperOf: () => 'wrapClient' },
  nats: { entry: 'nats', wrapperOf: () => 'wrapConnection' },
};

exports.toolsFor = async function toolsFor(file, { build, wrap, options }) {
  const load = (name) =>
    build === 'esm' ? import(`trace-carrier/${name}`) : require(`trace-carrier/${name}`);
  const { entry, clientEntry = entry, wrapperOf } = ADAPTERS[file];
  const [receiving, sending] = [await load(entry), await load(clientEntry)];

  if (wrap === 'message') {
    return {
      made: (thing) => thing,
      handle: (body, headers, message) =>
        receiving.withMessage(message, () => handle(body, headers)),
    };
  }
  return {
    made: (thing) =>
      typeof thing === 'function'
        ? receiving.wrapHandler(thing, options)
        : sending[wrapperOf(thing)](thing, options),
    handle,
  };
};
