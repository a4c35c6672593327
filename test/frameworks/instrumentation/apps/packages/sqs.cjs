/* eslint-disable @typescript-eslint/no-require-imports */
const { consume, createQueue } = require('./sqs-consumer.cjs');

const flow = (senderOf) => async (library, tools) => {
  const queueUrl = await createQueue(library);
  const options = { queueUrl, messageAttributeNames: ['All'] };
  consume((all) => new library.Consumer(all), tools, options);
  return { send: senderOf(library, tools.made, queueUrl) };
};

module.exports = {
  SQSClient: flow(({ SQSClient, SendMessageCommand }, made, QueueUrl) => {
    const client = made(new SQSClient({}));
    return (MessageBody) => client.send(new SendMessageCommand({ QueueUrl, MessageBody }));
  }),

  'SQS batch': flow(({ SQS }, made, QueueUrl) => {
    const client = made(new SQS({}));
    return (MessageBody) =>
      client.sendMessageBatch({ QueueUrl, Entries: [{ Id: 'only', MessageBody }] });
  }),
};
