// Wrapping the mocks that users have in their own tests. Nothing here has a server to talk to.
import { describe, expect, jest, test } from '@jest/globals';
import { PublishBatchCommand, PublishCommand } from '@aws-sdk/client-sns';
import {
  DeleteMessageCommand,
  ReceiveMessageCommand,
  SendMessageBatchCommand,
  SendMessageCommand,
} from '@aws-sdk/client-sqs';
import { mock } from 'node:test';
import { run } from 'trace-carrier';
import * as sns from 'trace-carrier/sns';
import * as sqs from 'trace-carrier/sqs';
import { contextOf, TRACEPARENT } from '../../../support/values.js';

const MessageAttributes = { traceparent: { DataType: 'String', StringValue: TRACEPARENT } };
const sendWith = (client, ...args) => run(contextOf(), () => client.send(...args));

describe.each([
  {
    name: 'SQS',
    adapter: sqs,
    automock: () => jest.createMockFromModule('@aws-sdk/client-sqs'),
    Command: SendMessageCommand,
    input: { MessageBody: 'a' },
    batchOf: (Entries) => new SendMessageBatchCommand({ Entries }),
  },
  {
    name: 'SNS',
    adapter: sns,
    automock: () => jest.createMockFromModule('@aws-sdk/client-sns'),
    Command: PublishCommand,
    input: { Message: 'a' },
    batchOf: (PublishBatchRequestEntries) =>
      new PublishBatchCommand({ PublishBatchRequestEntries }),
  },
])('$name', ({ name, adapter, automock, Command, input, batchOf }) => {
  const traced = { ...input, MessageAttributes };

  test('a Jest spy gets a traced command of the same class, and can be programmed anew', async () => {
    const client = adapter.wrapClient({ send: jest.fn() });
    const [command, error, sendOptions] = [new Command(input), new Error('throttled'), {}];
    client.send.mockRejectedValueOnce(error).mockResolvedValue({ MessageId: 'id' });

    await expect(sendWith(client, command)).rejects.toBe(error);
    expect(await sendWith(client, command, sendOptions)).toEqual({ MessageId: 'id' });
    expect(client.send).toHaveBeenCalledTimes(2);
    expect(client.send).toHaveBeenLastCalledWith(expect.any(Command), sendOptions);
    expect(client.send.mock.lastCall[0].input).toEqual(traced);
    expect(command.input).toBe(input);
  });

  test('a spy that gives no output takes a batch', async () => {
    const client = adapter.wrapClient({ send: jest.fn() });
    expect(await sendWith(client, batchOf([input]))).toBeUndefined();
    expect(client.send.mock.lastCall[0].input).toEqual(batchOf([traced]).input);
  });

  test("node:test's spy still answers", async () => {
    const client = adapter.wrapClient({ send: mock.fn(async () => 'sent') });
    expect(await sendWith(client, new Command(input))).toBe('sent');
    expect(client.send.mock.calls[0].arguments[0].input).toEqual(traced);
  });

  test('a client that Jest has automocked takes automocked and real commands', async () => {
    const sdk = automock();
    const Client = sdk[`${name}Client`];
    const client = adapter.wrapClient(new Client({}));
    client.send.mockResolvedValue('sent');
    const automocked = new sdk[Command.name](input);

    expect(await sendWith(client, automocked)).toBe('sent');
    expect(client.send.mock.lastCall[0]).toBe(automocked);
    await sendWith(client, new Command(input));
    expect(client.send.mock.lastCall[0].input).toEqual(traced);
    expect(Client.prototype.send).toHaveBeenCalledTimes(2);
  });

  test("with enabled off, the client gets the caller's very commands", async () => {
    const client = adapter.wrapClient({ send: jest.fn() }, { enabled: false });
    for (const command of [new Command(input), batchOf([input, input])]) {
      await sendWith(client, command);
      expect(client.send.mock.lastCall[0]).toBe(command);
    }
  });

  test('an object with no send is refused, and the method is named', () => {
    expect(() => adapter.wrapClient({ destroy() {} })).toThrow('send must be a function');
  });
});

test("an SQS mock's other commands pass through, and its messages get its options", async () => {
  const Messages = [{ Body: 'a', MessageAttributes: { ...MessageAttributes } }];
  const client = sqs.wrapClient({ send: jest.fn(async () => ({ Messages })) }, { mode: 'restart' });
  const other = new DeleteMessageCommand({ ReceiptHandle: 'handle' });
  await client.send(other);
  expect(client.send.mock.lastCall[0]).toBe(other);
  expect(sqs.extract(Messages[0])).toEqual(contextOf());

  await client.send(new ReceiveMessageCommand({}));
  expect(sqs.extract(Messages[0])).toBeUndefined();
});
