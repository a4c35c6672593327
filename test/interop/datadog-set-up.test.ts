// The documented dd-trace set-up, in one process with each wrapped client that dd-trace instruments.
import { SNS } from '@aws-sdk/client-sns';
import { SQS } from '@aws-sdk/client-sqs';
import { afterAll, beforeAll, describe, expect, test } from '@jest/globals';
import * as amqp from 'amqplib';
import * as bullmq from 'bullmq';
import { TraceContext } from 'trace-carrier';
import { startFauxqs } from '../brokers/fauxqs.js';
import { amqplibDriver } from '../contract/drivers/amqplib.js';
import { bullmqDriver } from '../contract/drivers/bullmq.js';
import { kafkajsDriver } from '../contract/drivers/kafkajs.js';
import { natsDriver } from '../contract/drivers/nats.js';
import { sqsDriver } from '../contract/drivers/sqs.js';
import { closing } from '../contract/rig.js';
import { awsConfig, eventually, uniqueName } from '../support/clients.js';
import { SPAN_ID } from '../support/values.js';
import { buildService } from './bridged-service.js';
import { datadogAgent } from './collectors.js';
import { INSTALL_TIMEOUT_MS, installNodePackages } from './install.js';
import { here, startService } from './processes.js';

/** Confluent's client is installed and compiled there. */
const KAFKA_CLIENTS = here('../kafka-clients/node_modules');

const CLIENTS = [
  { client: 'amqplib', driver: amqplibDriver(amqp) },
  { client: 'kafkajs', driver: kafkajsDriver(2) },
  { client: 'confluent', driver: kafkajsDriver(2) },
  { client: 'sqs', driver: sqsDriver, isPacked: true },
  { client: 'sns', driver: sqsDriver, isPacked: true, openOutput: openTopic },
  { client: 'bullmq', driver: bullmqDriver(bullmq), isPacked: true },
  { client: 'nats', driver: natsDriver },
];

/** An SNS topic, which is read through a queue with raw delivery. */
async function openTopic(defer) {
  const fauxqs = await startFauxqs();
  defer(fauxqs.stop);
  const sns = new SNS(awsConfig(fauxqs.endpoint));
  const sqs = new SQS(awsConfig(fauxqs.endpoint));
  for (const client of [sns, sqs]) defer(() => client.destroy());

  const { TopicArn } = await sns.createTopic({ Name: uniqueName() });
  const { QueueUrl } = await sqs.createQueue({ QueueName: uniqueName() });
  const queue = await sqs.getQueueAttributes({ QueueUrl, AttributeNames: ['QueueArn'] });
  const Endpoint = queue.Attributes.QueueArn;
  const Attributes = { RawMessageDelivery: 'true' };
  await sns.subscribe({ TopicArn, Protocol: 'sqs', Endpoint, Attributes });

  async function take(count) {
    const request = { QueueUrl, MaxNumberOfMessages: 10, MessageAttributeNames: ['All'] };
    const taken = [];
    await eventually(async () => {
      const { Messages = [] } = await sqs.receiveMessage(request);
      return taken.push(...Messages) >= count;
    });
    return taken;
  }
  return { name: TopicArn, settings: { SNS_ENDPOINT: fauxqs.endpoint }, take };
}

/** What a producer with dd-trace alone writes. Some of its plugins pack it into one header. */
function datadogHeaders(traceId, isPacked) {
  const headers = {
    'x-datadog-trace-id': BigInt(`0x${traceId.slice(16)}`).toString(),
    'x-datadog-parent-id': BigInt(`0x${SPAN_ID}`).toString(),
    'x-datadog-sampling-priority': '1',
    'x-datadog-tags': `_dd.p.tid=${traceId.slice(0, 16)}`,
  };
  return isPacked ? { _datadog: JSON.stringify(headers) } : headers;
}

let program;

beforeAll(async () => {
  await installNodePackages();
  program = await buildService('dd-trace relay', ['datadog.mjs', 'relay.mjs']);
}, INSTALL_TIMEOUT_MS);

describe.each(CLIENTS)('beside dd-trace, $client', ({ client, driver, isPacked, openOutput }) => {
  const defer = closing(afterAll);
  const bodies = ['first', 'second', 'third', 'from dd-trace', 'bad'];
  const traceIds = Object.fromEntries(bodies.map((body) => [body, TraceContext.create().traceId]));
  let agent, sentOn;

  async function openPlace() {
    const open = await driver.connect(defer);
    return open(defer);
  }

  function headersFor(body) {
    if (body === 'from dd-trace') return datadogHeaders(traceIds[body], isPacked);
    return { traceparent: `00-${traceIds[body]}-${SPAN_ID}-01` };
  }

  /** Under a remote parent from OpenTelemetry's API, dd-trace exports half of the trace id. */
  const spansOf = (body) =>
    agent.spans.filter(({ traceId }) => traceId.endsWith(traceIds[body].slice(16)));
  const ofKind = (body, kind) => spansOf(body).filter((span) => span.kind === kind);

  beforeAll(async () => {
    agent = await datadogAgent();
    defer(agent.close);
    const [input, output] = await Promise.all([openPlace(), openOutput?.(defer) ?? openPlace()]);
    const settings = { ...agent.settings, ...output.settings, NODE_PATH: KAFKA_CLIENTS };
    const command = [process.execPath, program, client, input.name, output.name];
    const service = await startService(command, settings);
    defer(service.stop);

    const producer = await input.producer();
    const messages = bodies.map((body) => driver.outgoing(body, headersFor(body)));
    await Promise.all(messages.map((message) => input.send(producer, message)));
    sentOn = (await output.take(bodies.length - 1)).map(driver.read);
    await eventually(() => bodies.every((body) => ofKind(body, 'CONSUMER').length > 0), 10_000)
      // The tests say which span is missing.
      .catch(() => undefined);
  });

  test.each(bodies.slice(0, -1))('continues the message "%s" with one span each way', (body) => {
    const handling = ofKind(body, 'CONSUMER');
    expect(handling).toMatchObject([{ parentId: SPAN_ID, hasFailed: false }]);
    const sending = ofKind(body, 'PRODUCER');
    expect(sending).toMatchObject([{ parentId: handling[0].spanId }]);
    const { headers } = sentOn.find((message) => message.body === body);
    expect(headers).toEqual({ traceparent: `00-${traceIds[body]}-${sending[0].spanId}-01` });
  });

  test('fails the span of a handler that throws', () => {
    const [first] = ofKind('bad', 'CONSUMER');
    expect(first).toMatchObject({ parentId: SPAN_ID, hasFailed: true });
  });

  test("exports no span from dd-trace's plugin for the client", () => {
    const isOfPlugin = ({ component = '' }) => /amqp|kafka|aws|bullmq|nats/.test(component);
    expect(agent.spans.filter(isOfPlugin)).toEqual([]);
  });
});
