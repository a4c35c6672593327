// What the SQS and SNS clients have in common: the SDK's middleware, and the shape of a result.
import type { Receipt, Sender } from '../../src/index.js';
import { copyOf, wrapMethods } from '../../src/kit.js';
import { warnIfInstrumented } from '../common/other-instrumentation.js';

export interface Output {
  MessageId?: string;
  Successful?: { Id?: string; MessageId?: string }[];
  Failed?: { Id?: string; Code?: string }[];
  $metadata?: { requestId?: string };
}

/** Hands an input on to the rest of the SDK. A user's mock may give no output. */
export type Next<O = Output> = (input: object) => Promise<{ output?: O | undefined }>;

/** By the name of a command. */
type Interceptors = Record<string, (input: never, next: Next<never>) => Promise<unknown>>;

type SdkHandler = (args: { input: object }) => Promise<unknown>;

/** What is used of a client. */
interface Client {
  middlewareStack?: { add?: (middleware: unknown, options: object) => void };
  handlers?: unknown;
  send: (command: { input?: object }, ...rest: unknown[]) => unknown;
}

export function intercept(target: object, interceptors: Interceptors): void {
  const client = target as Client;
  if (typeof client.middlewareStack?.add !== 'function') {
    interceptMock(client, interceptors);
    return;
  }

  warnIfInstrumented(client, 'send', 'aws-sdk');

  function middleware(next: SdkHandler, { commandName }: { commandName: string }): SdkHandler {
    const interceptor = interceptors[commandName];
    if (interceptor === undefined) return next;
    return (args) => {
      const proceed = (input: object): Promise<unknown> =>
        next(input === args.input ? args : { ...args, input });
      return interceptor(args.input as never, proceed as Next<never>);
    };
  }

  // The `initialize` step runs once for each send, however often the SDK retries it.
  client.middlewareStack.add(middleware, {
    step: 'initialize',
    name: 'traceCarrier',
    override: true,
  });
  // With `cacheMiddleware`, commands that were sent before now would go on without this one.
  if (client.handlers) client.handlers = undefined;
}

/** A mock of a client has `send` and no middleware. It is given a copy of the command. */
function interceptMock(client: Client, interceptors: Interceptors): void {
  wrapMethods(client, {
    send: (original) =>
      function (this: unknown, command, ...rest) {
        const interceptor = command?.input && interceptors[command.constructor?.name];
        if (!interceptor) return original.call(this, command, ...rest);

        const next = async (input: object): Promise<{ output: unknown }> => {
          const prototype = Object.getPrototypeOf(command) as object;
          const copy = Object.assign(Object.create(prototype) as object, command, { input });
          const output = await original.call(
            this,
            input === command.input ? command : copy,
            ...rest,
          );
          return { output };
        };
        const result = interceptor(command.input as never, next as Next<never>);
        return result.then((settled) => (settled as { output: unknown }).output);
      },
  });
}

export function sendOne<M extends object>(
  sender: Sender<M>,
  input: M,
  destination: string | undefined,
  next: Next,
): Promise<unknown> {
  return sender.one(input, { destination }, (copy, receipt) => {
    if (receipt === undefined) return next(copy);
    return next(copy).then((result) => {
      settleAsSent(receipt, 0, result.output?.MessageId, result.output);
      return result;
    });
  });
}

/** `key` names the list of entries in the input. An entry can fail while the request succeeds. */
export function sendEntries<M extends object, Key extends string>(
  sender: Sender<M>,
  input: { [Name in Key]: (M & { Id?: string | undefined })[] | undefined },
  key: Key,
  destination: string | undefined,
  next: Next,
): Promise<unknown> {
  const entries = input[key];
  if (!Array.isArray(entries)) return next(input);

  return sender.many([{ messages: entries, route: { destination } }], ([copies], receipt) => {
    const sent = next(copies === entries ? input : Object.assign(copyOf(input), { [key]: copies }));
    if (receipt === undefined) return sent;
    return sent.then((result) => {
      settleEntries(receipt, entries, result.output);
      return result;
    });
  });
}

function settleEntries(
  receipt: Receipt,
  entries: readonly { Id?: string | undefined }[],
  output: Output | undefined,
): void {
  const indexOf = (id?: string): number => entries.findIndex(({ Id }) => Id === id);
  for (const { Id, Code } of output?.Failed ?? []) {
    receipt.settle(indexOf(Id), { error: { name: Code } });
  }
  for (const { Id, MessageId } of output?.Successful ?? []) {
    settleAsSent(receipt, indexOf(Id), MessageId, output);
  }
}

function settleAsSent(
  receipt: Receipt,
  index: number,
  messageId: string | undefined,
  output: Output | undefined,
): void {
  const attributes = {
    'messaging.message.id': messageId,
    'aws.request_id': output?.$metadata?.requestId,
  };
  receipt.settle(index, { attributes });
}

/** The last part of a queue's URL or of an ARN. */
export function nameIn(address: string | undefined): string | undefined {
  return address?.split(/[:/]/).pop();
}
