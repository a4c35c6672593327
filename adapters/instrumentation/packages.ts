// The packages that are traced: where each makes its objects, and which wrapper gets them.
import { copyOf } from '../../src/kit.js';
import * as amqplib from '../amqplib/index.js';
import * as bullmq from '../bullmq/index.js';
import * as eventbridge from '../eventbridge/index.js';
import * as kafkajs from '../kafkajs/index.js';
import * as mqtt from '../mqtt/index.js';
import * as nats from '../nats/index.js';
import * as pubsub from '../pubsub/index.js';
import * as sns from '../sns/index.js';
import * as sqs from '../sqs/index.js';
import { hookCallbackApi, hookPromiseApi } from './amqplib.js';
import type { Method } from './hooks.js';
import type { HookPackage, Package } from './modules.js';

const hookConnectionManager: HookPackage = (hooks, options) => {
  hooks.firstCall('AmqpConnectionManagerClass', 'createChannel', (manager) =>
    amqplib.wrapConnection(manager as never, options),
  );
};

const hookKafkaJs: HookPackage = (hooks, options) => {
  hooks.class('Kafka', { instance: (kafka) => kafkajs.wrapKafka(kafka as never, options) });
};

/** The class `SQS`, which has a method for each command, extends this one. So does `SNS` its own. */
const hookSqs: HookPackage = (hooks, options) => {
  hooks.firstCall('SQSClient', 'send', (client) => sqs.wrapClient(client as never, options));
};

const hookSns: HookPackage = (hooks, options) => {
  hooks.firstCall('SNSClient', 'send', (client) => sns.wrapClient(client as never, options));
};

const hookEventBridge: HookPackage = (hooks, options) => {
  hooks.firstCall('EventBridgeClient', 'send', (client) =>
    eventbridge.wrapClient(client as never, options),
  );
};

const hookPubSub: HookPackage = (hooks, options) => {
  const wrap = (client: object): unknown => pubsub.wrapClient(client as never, options);
  hooks.firstCall('PubSub', 'topic', wrap);
  hooks.firstCall('PubSub', 'subscription', wrap);
};

const CONSUMER_CALLBACKS = [
  'handleMessage',
  'handleMessageBatch',
  'preReceiveMessageCallback',
  'postReceiveMessageCallback',
] as const;

type ConsumerOptions = Partial<Record<(typeof CONSUMER_CALLBACKS)[number], Method>>;

/** Its client, whoever makes that, is traced as any other SQS client is. */
const hookSqsConsumer: HookPackage = (hooks, options) => {
  function withWrappedHandlers([given, ...rest]: unknown[]): unknown[] {
    const config = copyOf(given as ConsumerOptions);
    // A copy lacks the methods of a class.
    for (const name of CONSUMER_CALLBACKS) config[name] ??= (given as ConsumerOptions)[name];
    const { handleMessage: one, handleMessageBatch: batch } = config;
    if (one) config.handleMessage = sqs.wrapHandler(one, options) as Method;
    if (batch) config.handleMessageBatch = sqs.wrapBatchHandler(batch, options) as Method;
    return [config, ...rest];
  }
  hooks.class('Consumer', { arguments: withWrappedHandlers, factory: 'create' });
};

const hookBullMq: HookPackage = (hooks, options) => {
  hooks.class('Queue', { instance: (queue) => bullmq.wrapQueue(queue as never, options) });
  hooks.class('FlowProducer', {
    instance: (producer) => bullmq.wrapFlowProducer(producer as never, options),
  });
  hooks.class('Worker', {
    startsLoop: true,
    // A processor can also be the path of a file, which then runs in another process or thread.
    arguments: (args) =>
      typeof args[1] === 'function'
        ? args.with(1, bullmq.wrapHandler(args[1] as Method, options))
        : args,
  });
};

/** The constructor calls `connect`. */
const hookMqtt: HookPackage = (hooks, options) => {
  hooks.firstCall('MqttClient', 'connect', (client) => mqtt.wrapClient(client as never, options));
};

const hookNats: HookPackage = (hooks, options) => {
  const wrap = hooks.guard((connection) => nats.wrapConnection(connection as never, options));
  const wrapResult = hooks.whenResolved(wrap);
  hooks.function(
    'connect',
    (connect) =>
      function (...args) {
        return wrapResult(connect.apply(this, args));
      },
  );
};

export const PACKAGES: readonly Package[] = [
  { name: 'amqplib', hook: hookPromiseApi, files: { 'callback_api.js': hookCallbackApi } },
  { name: 'amqp-connection-manager', hook: hookConnectionManager },
  { name: 'kafkajs', hook: hookKafkaJs },
  { name: '@aws-sdk/client-sqs', hook: hookSqs },
  { name: '@aws-sdk/client-sns', hook: hookSns },
  { name: '@aws-sdk/client-eventbridge', hook: hookEventBridge },
  { name: '@google-cloud/pubsub', hook: hookPubSub },
  { name: 'sqs-consumer', hook: hookSqsConsumer },
  { name: 'bullmq', hook: hookBullMq },
  { name: 'mqtt', hook: hookMqtt },
  { name: 'nats', hook: hookNats },
  { name: '@nats-io/transport-node', hook: hookNats },
];
