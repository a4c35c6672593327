import {
  CreateQueueCommand,
  DeleteQueueCommand,
  ReceiveMessageCommand,
  SendMessageBatchCommand,
  SendMessageCommand,
} from '@aws-sdk/client-sqs';
import * as adapter from 'trace-carrier/sqs';
import { eventually, sqsClient, uniqueName } from '../../support/clients.js';
import { type Defer, type Driver, mapValues } from '../driver.js';

const EVERYTHING = { MessageAttributeNames: ['All'], MessageSystemAttributeNames: ['All'] };

export const attributesOf = (headers) =>
  mapValues(headers, (StringValue) => ({ DataType: 'String', StringValue }));

/** Received messages are not deleted: by default they stay out of sight until the queue goes. */
export async function createQueue(defer: Defer, Attributes = {}) {
  function client() {
    const created = sqsClient();
    defer(() => created.destroy());
    return created;
  }
  const bare = client();
  const { QueueUrl } = await bare.send(
    new CreateQueueCommand({
      QueueName: uniqueName() + (Attributes.FifoQueue ? '.fifo' : ''),
      Attributes: { VisibilityTimeout: '600', ...Attributes },
    }),
  );
  defer(() => bare.send(new DeleteQueueCommand({ QueueUrl })));

  async function receive(receiver, input, abortSignal?) {
    const command = new ReceiveMessageCommand({ QueueUrl, WaitTimeSeconds: 1, ...input });
    return (await receiver.send(command, { abortSignal })).Messages ?? [];
  }

  return {
    name: QueueUrl,
    producer: async () => client(),
    send: (producer, input) => producer.send(new SendMessageCommand({ QueueUrl, ...input })),
    sendBatch(producer, inputs) {
      const Entries = inputs.map((input, at) => ({ Id: `entry-${at}`, ...input }));
      return producer.send(new SendMessageBatchCommand({ QueueUrl, Entries }));
    },

    /** The SDK has no consumer. A wrapped one is a wrapped client that polls for a wrapped handler. */
    async consume(given, wrappings) {
      const consumer = client();
      for (const options of wrappings) adapter.wrapClient(consumer, options);
      const handler = wrappings.reduce((fn, options) => adapter.wrapHandler(fn, options), given);
      const input = { MaxNumberOfMessages: 10, ...(!wrappings.length && EVERYTHING) };
      const stop = new AbortController();
      const polling = (async () => {
        for (;;) {
          const messages = await receive(consumer, input, stop.signal);
          await Promise.all(messages.map((message) => handler(message)));
        }
      })().catch((error) => error);
      defer(async () => {
        stop.abort();
        const error = await polling;
        if (error.name !== 'AbortError') throw error;
      });
      return consumer;
    },

    async take(count, receiver = bare, input = EVERYTHING) {
      const taken = [];
      await eventually(async () => {
        const MaxNumberOfMessages = count - taken.length;
        return (
          taken.push(...(await receive(receiver, { ...input, MaxNumberOfMessages }))) === count
        );
      });
      return taken;
    },
  };
}

export const sqsDriver: Driver = {
  system: 'aws_sqs',
  adapter,
  wrapProducer: adapter.wrapClient,
  outgoing: (MessageBody, headers) => ({
    MessageBody,
    ...(headers && { MessageAttributes: attributesOf(headers) }),
  }),
  refused: () => ({ MessageBody: 'SQS forbids \u0000' }),
  read({ Body, MessageAttributes, Attributes: { AWSTraceHeader } = {} }) {
    const textOf = (attribute) =>
      attribute.DataType === 'String' ? attribute.StringValue : attribute;
    const headers = mapValues(MessageAttributes, textOf);
    return { body: Body, headers: { ...headers, ...(AWSTraceHeader && { AWSTraceHeader }) } };
  },
  messageIn: ([message]) => message,
  carrierOf: (message) => message.MessageAttributes,
  connect: async () => createQueue,
};
