// What the AWS clients have in common: the SDK's middleware.
import { wrapMethods } from '../../src/kit.js';
import { copyWith } from '../common/copy.js';
import { warnIfInstrumented } from '../common/other-instrumentation.js';

export interface Output {
  MessageId?: string;
  Successful?: { Id?: string; MessageId?: string }[];
  Failed?: { Id?: string; Code?: string; Message?: string }[];
  Entries?: { EventId?: string; ErrorCode?: string; ErrorMessage?: string }[];
  $metadata?: { requestId?: string };
}

/** Hands an input on to the rest of the SDK. A user's mock may give no output. */
export interface Next<O = Output> {
  (input: object): Promise<{ output?: O | undefined }>;
  /** Where the SDK has sent the request. It knows that only after it has been given the input. */
  endpoint?: () => URL | undefined;
}

/** By the name of a command. */
type Interceptors = Record<string, (input: never, next: Next<never>) => Promise<unknown>>;

type SdkHandler = (args: { input: object }) => Promise<unknown>;

interface SdkContext {
  commandName: string;
  endpointV2?: { url?: URL };
}

/** What is used of a client. */
interface Client {
  middlewareStack?: { addRelativeTo?: (middleware: unknown, options: object) => void };
  handlers?: unknown;
  send: (command: { input?: object }, ...rest: unknown[]) => unknown;
}

export function intercept(target: object, interceptors: Interceptors): void {
  const client = target as Client;
  if (typeof client.middlewareStack?.addRelativeTo !== 'function') {
    interceptMock(client, interceptors);
    return;
  }

  warnIfInstrumented(client, 'send', 'aws-sdk');

  function middleware(next: SdkHandler, context: SdkContext): SdkHandler {
    const interceptor = interceptors[context.commandName];
    if (interceptor === undefined) return next;
    return (args) => {
      const proceed = (input: object): Promise<unknown> =>
        next(input === args.input ? args : { ...args, input });
      proceed.endpoint = () => context.endpointV2?.url;
      return interceptor(args.input as never, proceed as Next<never>);
    };
  }

  // Here the application's middleware has made its changes to the input. The SDK's retries come
  // later, so this runs once for each send.
  client.middlewareStack.addRelativeTo(middleware, {
    relation: 'before',
    toMiddleware: 'serializerMiddleware',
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
          const copy = copyWith(command, { input });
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

/** The last part of a queue's URL or of an ARN. */
export function nameIn(address: string | undefined): string | undefined {
  return address?.split(/[:/]/).pop();
}
