/* eslint-disable @typescript-eslint/no-require-imports */
const { uniqueName } = require('../harness.cjs');
const { consume, createQueue } = require('./sqs-consumer.cjs');

const config = { endpoint: process.env.SNS_ENDPOINT };

const flow = (isRaw, senderOf) => async (library, tools) => {
  const queueUrl = await createQueue(library, config);
  const sqs = new library.SQS(config);
  const { Attributes } = await sqs.getQueueAttributes({
    QueueUrl: queueUrl,
    AttributeNames: ['QueueArn'],
  });
  const admin = new library.SNS(config);
  const { TopicArn } = await admin.createTopic({ Name: uniqueName() });
  await admin.subscribe({
    TopicArn,
    Protocol: 'sqs',
    Endpoint: Attributes.QueueArn,
    Attributes: { RawMessageDelivery: String(isRaw) },
  });

  const options = { queueUrl, sqs, messageAttributeNames: ['All'] };
  const bodyOf = ({ Body }) => (isRaw ? Body : JSON.parse(Body).Message);
  consume((all) => new library.Consumer(all), tools, options, bodyOf);
  return { send: senderOf(library, tools.made, TopicArn) };
};

module.exports = {
  'SNSClient raw': flow(true, ({ SNSClient, PublishCommand }, made, TopicArn) => {
    const client = made(new SNSClient(config));
    return (Message) => client.send(new PublishCommand({ TopicArn, Message }));
  }),

  'SNS enveloped': flow(false, ({ SNS }, made, TopicArn) => {
    const client = made(new SNS(config));
    return (Message) => client.publish({ TopicArn, Message });
  }),
};
