// What the SQS and SNS walks share: attributes, a queue to read from, and the emulator.
import { afterAll, beforeAll } from '@jest/globals';
import {
  CreateQueueCommand,
  DeleteMessageBatchCommand,
  DeleteQueueCommand,
  ReceiveMessageCommand,
  SendMessageBatchCommand,
  SendMessageCommand,
} from '@aws-sdk/client-sqs';
import { inject, wrapClient } from 'trace-carrier/sqs';
import { startFauxqs } from '../../brokers/fauxqs.js';
import { mapValues } from '../../contract/driver.js';
import { eventually, sqsClient, uniqueName } from '../../support/clients.js';
import { deepFreeze } from '../../support/values.js';
import { CONTEXT, FIELDS, separate } from './ladder.js';

export const text = (StringValue) => ({ DataType: 'String', StringValue });

export const sqs = {
  inject,
  wrapClient,
  client: sqsClient,
  entry: ({ body, attributes, system }) => ({
    MessageBody: body,
    MessageAttributes: attributes,
    MessageSystemAttributes: system,
  }),
  single: ({ url }, entry) => new SendMessageCommand({ ...entry, QueueUrl: url }),
  batch: ({ url }, Entries) => new SendMessageBatchCommand({ QueueUrl: url, Entries }),
};

export const TEXT_ATTRIBUTES = {
  note: text('naïve 世界 😀'),
  amount: { DataType: 'Number.euro', StringValue: '12' },
};

export const numbered = (count) =>
  Object.fromEntries(Array.from({ length: count }, (_, at) => [`own-${at}`, text(`é${at}`)]));

export const attributeBytes = (name, value) => name.length + 'String'.length + value.length;

/** `count` messages whose bodies sort in order, and share `size` bytes of padding. */
export const paddedMessages = (count, size, attributes) =>
  Array.from({ length: count }, (_, at) => ({
    body: `${at} é世界` + 'x'.repeat(Math.floor((size + at) / count)),
    attributes,
  }));

/** Starts fauxqs for the enclosing `describe`, and gives a function that has its endpoint. */
export function useFauxqs() {
  let server;
  beforeAll(async () => {
    server = await startFauxqs();
  });
  afterAll(() => server.stop());
  return () => server.endpoint;
}

/** A queue for the enclosing `describe`, read by a bare client. */
export function useQueue(endpoint, Attributes) {
  let client;
  const queue = {
    url: '',
    endpoint,
    /** Takes `count` messages off the queue, in the order of their bodies. */
    async take(count) {
      const messages = [];
      await eventually(async () => messages.push(...(await receive())) >= count);
      return messages.sort((a, b) => (a.Body < b.Body ? -1 : 1)).map(arrivalOf);
    },
  };

  async function receive() {
    const QueueUrl = queue.url;
    const { Messages = [] } = await client.send(
      new ReceiveMessageCommand({
        QueueUrl,
        MaxNumberOfMessages: 10,
        MessageAttributeNames: ['All'],
        MessageSystemAttributeNames: ['All'],
      }),
    );
    const Entries = Messages.map(({ ReceiptHandle }, at) => ({ Id: `m${at}`, ReceiptHandle }));
    if (Entries.length) await client.send(new DeleteMessageBatchCommand({ QueueUrl, Entries }));
    return Messages;
  }

  beforeAll(async () => {
    client = sqsClient(endpoint());
    const QueueName = uniqueName('caps');
    queue.url = (await client.send(new CreateQueueCommand({ QueueName, Attributes }))).QueueUrl;
  });
  afterAll(async () => {
    await client.send(new DeleteQueueCommand({ QueueUrl: queue.url }));
    client.destroy();
  });
  return queue;
}

function arrivalOf(message) {
  const { Body, MessageAttributes, Attributes } = message;
  const { trace, own } = separate(MessageAttributes, ({ StringValue }) => StringValue);
  const attributes = Object.entries(own).map(([name, { DataType, StringValue, BinaryValue }]) => [
    name,
    { DataType, StringValue, BinaryValue: BinaryValue && Buffer.from(BinaryValue) },
  ]);
  return {
    trace,
    own: { body: Body, attributes: Object.fromEntries(attributes) },
    traceHeader: Attributes?.AWSTraceHeader,
    message,
  };
}

const withFields = (message) => ({
  ...message,
  attributes: { ...message.attributes, ...mapValues(FIELDS, text) },
});

/** Sends one command on a client of its own. An entry that fails is thrown, as a request is. */
async function sendOnce(client, command) {
  try {
    const [failed] = (await client.send(command)).Failed ?? [];
    if (failed) throw new Error(`${failed.Code}: ${failed.Message}`);
  } finally {
    client.destroy();
  }
}

/**
 * The `deliver` and `sent` of a walk. The `service` has an adapter's `wrapClient` and `inject`,
 * and makes a client, an entry, and the command for one entry or for a batch.
 */
export function through(service, queue, messages, { isBatch, told } = {}) {
  return {
    sent: messages,
    async deliver(size, way, walkOptions, context = CONTEXT) {
      const options = { ...walkOptions, ...told };
      const given = way === 'relayed' ? messages(size).map(withFields) : messages(size);
      let entries = deepFreeze(given.map(service.entry));
      if (way === 'injected')
        entries = entries.map((entry) => service.inject(context, entry, options));
      const client = service.client(queue.endpoint());
      if (way === 'wrapped' || way === 'relayed') service.wrapClient(client, options);
      const command = isBatch
        ? service.batch(
            queue,
            entries.map((entry, at) => ({ ...entry, Id: `m${at}` })),
          )
        : service.single(queue, entries[0]);
      await sendOnce(client, command);
      return queue.take(entries.length);
    },
  };
}
