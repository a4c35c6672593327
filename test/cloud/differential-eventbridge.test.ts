import { EventBridge } from '@aws-sdk/client-eventbridge';
import { SQS } from '@aws-sdk/client-sqs';
import { awsConfig, brokerAddress } from '../differential/harness/clients.js';
import { compareWays } from '../differential/harness/compare.js';
import { drainQueue } from '../differential/harness/queues.js';

compareWays('test/cloud/programs/eventbridge.cjs', async () => {
  const config = awsConfig(brokerAddress('EVENTBRIDGE_ENDPOINT'));
  const events = new EventBridge(config);
  const sqs = new SQS(config);

  async function prepare(name) {
    const { QueueUrl } = await sqs.createQueue({ QueueName: name });
    const { Attributes } = await sqs.getQueueAttributes({ QueueUrl, AttributeNames: ['QueueArn'] });
    const Targets = [{ Id: 'queue', Arn: Attributes.QueueArn }];
    await events.createEventBus({ Name: name });
    await events.putRule({ EventBusName: name, Name: 'all', EventPattern: '{"source":["shop"]}' });
    await events.putTargets({ EventBusName: name, Rule: 'all', Targets });
    return { name, config, QueueUrl };
  }

  // A delivered event has no TraceHeader, so there is no trace to look for.
  async function eventsAt({ QueueUrl }) {
    const arrivals = await drainQueue(sqs, QueueUrl);
    const delivered = arrivals.map(({ message }) => JSON.parse(message.body));
    return delivered
      .map((event) => ({ message: { type: event['detail-type'], detail: event.detail } }))
      .sort((a, b) => a.message.type.localeCompare(b.message.type));
  }

  return {
    prepare: (names) => Promise.all(names.map(prepare)),
    read: (places) => Promise.all(places.map(eventsAt)),
    async close() {
      events.destroy();
      sqs.destroy();
    },
  };
});
