import { SNS } from '@aws-sdk/client-sns';
import { SQS } from '@aws-sdk/client-sqs';
import { startFauxqs } from '../brokers/fauxqs.js';
import { awsConfig } from './harness/clients.js';
import { compareWays } from './harness/compare.js';
import { drainQueue } from './harness/queues.js';

compareWays('test/differential/programs/sns.cjs', async () => {
  const server = await startFauxqs();
  const config = awsConfig(server.endpoint);
  const sns = new SNS(config);
  const sqs = new SQS(config);

  async function prepare(name) {
    const { TopicArn } = await sns.createTopic({ Name: name });
    const { QueueUrl } = await sqs.createQueue({ QueueName: name });
    const { Attributes } = await sqs.getQueueAttributes({ QueueUrl, AttributeNames: ['QueueArn'] });
    await sns.subscribe({
      TopicArn,
      Protocol: 'sqs',
      Endpoint: Attributes.QueueArn,
      Attributes: { RawMessageDelivery: 'true' },
    });
    return { name, config, TopicArn, QueueUrl };
  }

  return {
    prepare: (names) => Promise.all(names.map(prepare)),
    read: (places) => Promise.all(places.map(({ QueueUrl }) => drainQueue(sqs, QueueUrl))),
    async close() {
      sns.destroy();
      sqs.destroy();
      await server.stop();
    },
  };
});
