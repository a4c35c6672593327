// The clients here take their endpoint, region and credentials from the environment.
/* eslint-disable @typescript-eslint/no-require-imports */
const { ignore, uniqueName } = require('../harness.cjs');

/** Makes a queue with a client of its own, which leaves the flow's clients cold. */
async function createQueue({ SQS }, config = {}) {
  const sqs = new SQS(config);
  const QueueName = uniqueName();
  const { QueueUrl } = await sqs.createQueue({
    QueueName,
    Attributes: { VisibilityTimeout: '300' },
  });
  sqs.destroy();
  return QueueUrl;
}

function consume(create, { made, handle }, options, bodyOf = (message) => message.Body) {
  const consumer = create({
    // A long poll that is cut would still take the next message.
    waitTimeSeconds: 0,
    pollingWaitTimeMs: 40,
    batchSize: 10,
    handleMessage: made(async (message) => {
      await handle(bodyOf(message), [message.MessageAttributes, message.Body], message);
      return message;
    }),
    ...options,
  });
  consumer.on('error', ignore).on('processing_error', ignore).start();
}

const flow = (create, hasClient) => async (library, tools) => {
  const queueUrl = await createQueue(library);
  const client = hasClient ? { sqs: tools.made(new library.SQS({})) } : {};
  consume((options) => create(library, options), tools, { queueUrl, ...client });
  const sqs = tools.made(new library.SQS({}));
  return { send: (MessageBody) => sqs.sendMessage({ QueueUrl: queueUrl, MessageBody }) };
};

const construct = ({ Consumer }, options) => new Consumer(options);
const create = ({ Consumer }, options) => Consumer.create(options);

module.exports = {
  consume,
  createQueue,
  'new Consumer': flow(construct, false),
  'new Consumer with sqs': flow(construct, true),
  'Consumer.create': flow(create, false),
  'Consumer.create with sqs': flow(create, true),
};
