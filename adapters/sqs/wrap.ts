// Intercepts the commands that send and receive messages.
import type {
  Message,
  ReceiveMessageCommandInput as ReceiveInput,
  SendMessageBatchCommandInput as SendBatchInput,
  SendMessageCommandInput as SendInput,
} from '@aws-sdk/client-sqs';
import type { Receiver, Sender } from '../../src/index.js';
import { copyWithClass, recordsHistory } from '../../src/kit.js';
import { NSERVICEBUS_HEADERS } from '../aws/envelopes.js';
import { sendEntries, sendOne } from '../aws/send.js';
import { intercept, type Next } from '../aws/wrap.js';
import { TRACE_HEADER } from './headers.js';
import type { SqsMessage } from './types.js';

const LOOP = "for await (const message of withMessages(Messages)) { … }, from 'trace-carrier/sqs'.";

/** The system attributes that a message's age and attempt come from. */
const HISTORY = ['SentTimestamp', 'ApproximateReceiveCount'];

export function instrumentClient(
  client: object,
  sender: Sender<SqsMessage>,
  receiver: Receiver<SqsMessage>,
): void {
  intercept(client, {
    SendMessageCommand: (input: SendInput, next: Next) =>
      sendOne<SqsMessage>(sender, input, input.QueueUrl, withoutEndpoint(next)),

    SendMessageBatchCommand: (input: SendBatchInput, next: Next) =>
      sendEntries<SqsMessage, 'Entries'>(
        sender,
        input,
        'Entries',
        input.QueueUrl,
        withoutEndpoint(next),
      ),

    async ReceiveMessageCommand(input: ReceiveInput, next: Next<{ Messages?: Message[] }>) {
      const result = await next(
        receiver.options().enabled ? askingForTrace(input, receiver) : input,
      );
      // A received message does not say which queue it came from.
      const route = { destination: input.QueueUrl };
      for (const message of result.output?.Messages ?? []) receiver.received(message, route, LOOP);
      return result;
    },
  });
}

/** The server of a span is the one in the queue's URL, which its consumer's span has too. */
function withoutEndpoint(next: Next): Next {
  return (input) => next(input);
}

/** SQS returns only the attributes that are asked for, so this adds those that are read. */
function askingForTrace(given: ReceiveInput, receiver: Receiver<SqsMessage>): ReceiveInput {
  const input = copyWithClass(given);
  const wanted = attributeNamesAmong(receiver.headerNames());
  input.MessageAttributeNames = including(input.MessageAttributeNames, wanted);

  const ofSystem = receiver.options().traceHeader === 'never' ? [] : [TRACE_HEADER];
  if (recordsHistory()) ofSystem.push(...HISTORY);
  if (ofSystem.length === 0) return input;

  // There are two lists of system attributes to ask for, and older SDKs send only the deprecated
  // one. So the names go into both, unless the caller has shown which of them works.
  const lists = input as Record<'AttributeNames' | 'MessageSystemAttributeNames', string[]>;
  const both = ['AttributeNames', 'MessageSystemAttributeNames'] as const;
  const inUse = both.filter((list) => lists[list]?.length > 0);
  for (const list of inUse.length > 0 ? inUse : both) {
    lists[list] = including(lists[list], ofSystem);
  }
  return input;
}

/** The list of header names is the same object until the settings change. */
const attributeNames = new WeakMap<readonly string[], readonly string[]>();

function attributeNamesAmong(headerNames: readonly string[]): readonly string[] {
  let names = attributeNames.get(headerNames);
  if (names === undefined) {
    names = [...headerNames.filter((name) => /^[\w.-]+$/.test(name)), NSERVICEBUS_HEADERS];
    attributeNames.set(headerNames, names);
  }
  return names;
}

function including(names: string[] | undefined, wanted: readonly string[]): string[] {
  if (!names?.length) return [...wanted];
  const asksForAll = names.some((name) => name === 'All' || name === '*' || name === '.*');
  if (asksForAll) return names;
  return [...new Set([...names, ...wanted])];
}
