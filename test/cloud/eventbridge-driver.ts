// A bus with a rule that delivers every event to an SQS queue of the same name, both on moto.
import {
  CreateEventBusCommand,
  EventBridgeClient,
  PutEventsCommand,
  PutRuleCommand,
  PutTargetsCommand,
} from '@aws-sdk/client-eventbridge';
import { GetQueueAttributesCommand } from '@aws-sdk/client-sqs';
import { wrapClient } from 'trace-carrier/eventbridge';
import * as sqs from 'trace-carrier/sqs';
import type { Defer, Driver } from '../contract/driver.js';
import { createQueue } from '../contract/drivers/sqs.js';
import { awsConfig, brokerAddress } from '../support/clients.js';

const ENDPOINT = brokerAddress('EVENTBRIDGE_ENDPOINT');
// The queues of the SQS driver are then on moto too. Each test file has its own variables.
process.env.SQS_ENDPOINT = ENDPOINT;

export async function createBus(defer: Defer) {
  function client() {
    const created = new EventBridgeClient(awsConfig(ENDPOINT));
    defer(() => created.destroy());
    return created;
  }
  const queue = await createQueue(defer);
  const query = { QueueUrl: queue.name, AttributeNames: ['QueueArn'] };
  const { Attributes } = await (await queue.producer()).send(new GetQueueAttributesCommand(query));

  const EventBusName = queue.name.split('/').at(-1);
  const [bare, EventPattern] = [client(), '{"source":["shop"]}'];
  const Targets = [{ Id: 'queue', Arn: Attributes.QueueArn }];
  await bare.send(new CreateEventBusCommand({ Name: EventBusName }));
  await bare.send(new PutRuleCommand({ EventBusName, Name: 'all', EventPattern }));
  await bare.send(new PutTargetsCommand({ EventBusName, Rule: 'all', Targets }));

  function sendBatch(producer, entries) {
    const Entries = entries.map((entry) => ({ EventBusName, ...entry }));
    return producer.send(new PutEventsCommand({ Entries }));
  }

  return {
    ...queue,
    name: EventBusName,
    producer: async () => client(),
    sendBatch,
    /** The client resolves for an entry that fails, and the contract looks for an error. */
    async send(producer, entry) {
      const output = await sendBatch(producer, [entry]);
      const [{ ErrorCode, ErrorMessage }] = output.Entries;
      if (ErrorCode) throw Object.assign(new Error(ErrorMessage), { name: ErrorCode });
      return output;
    },
  };
}

/** The members of a detail have one spelling. Any other would be the application's own member. */
const spelled = (name) =>
  /^(traceparent|tracestate|baggage)$/i.test(name) ? name.toLowerCase() : name;

/** The headers are the members of the detail, and the SQS adapter is the consumer. */
export const eventBridgeDriver: Driver = {
  system: 'aws_eventbridge',
  adapter: sqs,
  wrapProducer: (client, options) => wrapClient(client, { writeDetail: true, ...options }),
  outgoing(body, headers = {}) {
    const members = Object.entries(headers).map(([name, value]) => [spelled(name), value]);
    const Detail = JSON.stringify({ body, ...Object.fromEntries(members) });
    return { Source: 'shop', DetailType: 'OrderPlaced', Detail };
  },
  refused: () => ({ Source: 'shop', Detail: '{"body":"has no DetailType"}' }),
  read({ Body }) {
    const { body, ...headers } = JSON.parse(Body).detail;
    return { body, headers };
  },
  messageIn: ([message]) => message,
  carrierOf: ({ Detail }) => (Object.keys(JSON.parse(Detail)).length > 1 ? Detail : undefined),
  connect: async () => createBus,
};
