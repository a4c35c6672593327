import { SQS } from '@aws-sdk/client-sqs';
import { awsConfig, brokerAddress } from './harness/clients.js';
import { compareWays } from './harness/compare.js';
import { drainQueue } from './harness/queues.js';

compareWays('test/differential/programs/sqs.cjs', async () => {
  const config = awsConfig(brokerAddress('SQS_ENDPOINT'));
  const sqs = new SQS(config);

  async function prepare(name) {
    const { QueueUrl } = await sqs.createQueue({ QueueName: name });
    return { name, config, QueueUrl };
  }

  return {
    prepare: (names) => Promise.all(names.map(prepare)),
    read: (places) => Promise.all(places.map(({ QueueUrl }) => drainQueue(sqs, QueueUrl))),
    async close(places) {
      await Promise.all(places.map(({ QueueUrl }) => sqs.deleteQueue({ QueueUrl })));
      sqs.destroy();
    },
  };
});
