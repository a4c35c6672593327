// What the SQS and SNS clients have in common: the SDK's middleware, and the shape of a result.
import { expectFunction } from '../../src/values/expect.js';
import type { Receipt, Sender } from '../../src/index.js';

interface Output {
  MessageId?: string;
  Successful?: { Id?: string; MessageId?: string }[];
  Failed?: { Id?: string; Code?: string }[];
  $metadata?: { requestId?: string };
}

/** Hands an input on to the rest of the SDK. */
export type Next<O = Output> = (input: object) => Promise<{ output: O }>;
type Interceptor = (input: never, next: Next<never>) => Promise<unknown>;
type Handler = (args: { input: object }) => Promise<unknown>;

interface Client {
  middlewareStack?: { add: (middleware: unknown, options: object) => void };
  handlers?: unknown;
}

/** The `initialize` step runs once for each send, however often the SDK retries it. */
export function intercept(target: object, commands: Record<string, Interceptor>): void {
  const client = target as Client;
  expectFunction(client.middlewareStack?.add, "the client's middlewareStack.add");
  client.middlewareStack?.add(
    (next: Handler, { commandName }: { commandName: string }): Handler => {
      const interceptor = commands[commandName];
      if (!interceptor) return next;
      return (args) =>
        interceptor(args.input as never, ((input) => next({ ...args, input })) as Next<never>);
    },
    { step: 'initialize', name: 'traceCarrier', override: true },
  );
  // With `cacheMiddleware`, commands that were sent before now would go on without this one.
  if (client.handlers) client.handlers = undefined;
}

export function sendOne<M extends object>(
  sender: Sender<M>,
  input: M,
  destination: string | undefined,
  next: Next,
): Promise<unknown> {
  return sender.one(input, { destination }, async (copy, receipt) => {
    const result = await next(copy);
    if (receipt) succeeded(receipt, 0, result.output.MessageId, result.output);
    return result;
  });
}

/** `next` is given the traced entries. An entry can fail while the request succeeds. */
export function sendEntries<M extends { Id?: string }>(
  sender: Sender<M>,
  entries: M[] | undefined,
  destination: string | undefined,
  next: (entries: readonly M[] | undefined) => ReturnType<Next>,
): Promise<unknown> {
  if (!Array.isArray(entries)) return next(entries);
  return sender.many([{ messages: entries, route: { destination } }], async ([copies], receipt) => {
    const result = await next(copies);
    if (!receipt) return result;

    const { output } = result;
    const indexOf = (id?: string): number => entries.findIndex(({ Id }) => Id === id);
    for (const { Id, Code } of output.Failed ?? []) {
      receipt.settle(indexOf(Id), { error: { name: Code } });
    }
    for (const { Id, MessageId } of output.Successful ?? []) {
      succeeded(receipt, indexOf(Id), MessageId, output);
    }
    return result;
  });
}

function succeeded(
  receipt: Receipt,
  index: number,
  messageId: string | undefined,
  output: Output,
): void {
  receipt.settle(index, {
    attributes: {
      'messaging.message.id': messageId,
      'aws.request_id': output.$metadata?.requestId,
    },
  });
}

/** The last part of a queue's URL or of an ARN. */
export function nameIn(address: string | undefined): string | undefined {
  return address?.split(/[:/]/).pop();
}
