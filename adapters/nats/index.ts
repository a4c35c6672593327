import type {
  Msg,
  MsgHdrs,
  NatsConnection,
  Payload,
  PublishOptions,
} from '@nats-io/transport-node';
import { defineAdapter, type Options, type TraceContext } from '../../src/index.js';
import { definition, type NatsMessage } from './definition.js';

export { getter, type NatsMessage, setter } from './definition.js';

const adapter = defineAdapter(definition);

type Send = (subject: string, data?: Payload, options?: PublishOptions) => unknown;

/**
 * Traces `publish`, `request` and subscriptions with a callback, and returns the same connection.
 * `requestMany`, `publishMessage` and a JetStream client on the connection go through these.
 */
export function wrapConnection<C extends NatsConnection>(
  connection: C,
  options?: Options<NatsMessage>,
): C {
  return adapter.wrapClient(connection, options, (sender) => {
    const methods = connection as unknown as Record<'publish' | 'request', Send> & {
      subscribe: OmitThisParameter<NatsConnection['subscribe']>;
      options?: { inboxPrefix?: string };
    };

    // `request` publishes its message through `publish`.
    let isDelivering = false;
    for (const name of ['publish', 'request'] as const) {
      const original = methods[name];
      methods[name] = function (subject, data, given) {
        if (isDelivering || isClientTraffic(subject))
          return original.call(this, subject, data, given);
        const route = { destination: subject, maxPayload: connection.info?.max_payload };
        return sender.one({ subject, data, headers: given?.headers }, route, (copy) => {
          isDelivering = true;
          try {
            return original.call(this, subject, data, withHeaders(given, copy));
          } finally {
            isDelivering = false;
          }
        });
      };
    }

    const { subscribe } = methods;
    const inbox = `${methods.options?.inboxPrefix ?? '_INBOX'}.`;
    methods.subscribe = function (subject, given) {
      // Requests and JetStream pulls listen on inboxes, and they see control messages there too.
      if (!given?.callback || isClientTraffic(subject) || subject.startsWith(inbox)) {
        return subscribe.call(this, subject, given);
      }
      const callback = wrapHandler(given.callback, options);
      return subscribe.call(this, subject, { ...given, callback });
    };
  });
}

/** The JetStream API, acknowledgements, and the key-value and object stores. */
function isClientTraffic(subject: string): boolean {
  return !subject || /^\$(?:JS|SYS|SRV|KV|O)\./.test(subject);
}

/** Empty headers are left out: with them the client would announce a header block of no bytes. */
function withHeaders<T extends object>(given: T | undefined, { headers }: NatsMessage): T {
  return { ...given, headers: headers?.keys().length ? headers : undefined } as T;
}

/**
 * Runs a callback in each message's context: a subscription's `(error, message)` or a JetStream
 * consumer's `(message)`. An error passes through.
 */
export function wrapHandler<
  Result,
  Args extends unknown[] = [error: Error | null, message: Msg],
  This = unknown,
>(
  handler: (this: This, ...args: Args) => Result,
  options?: Options<NatsMessage>,
): (this: This, ...args: Args) => Result {
  return adapter.wrapHandler(handler, options, (...[first, second]) => {
    const isMessage = (first as NatsMessage | null)?.data !== undefined;
    return [(isMessage ? first : first ? undefined : second) as NatsMessage | undefined];
  });
}

/**
 * A copy of the options of a publish, a request, a reply or a JetStream publish, with `context` in
 * its headers. Put the payload beside them, as `data`, to have it counted.
 */
export function inject<T extends object = PublishOptions>(
  context: TraceContext | undefined,
  publishOptions?: T & NatsMessage,
  options?: Options<NatsMessage>,
): T & { headers?: MsgHdrs } {
  const route = { destination: publishOptions?.subject };
  return withHeaders(publishOptions, adapter.inject(context, publishOptions ?? {}, options, route));
}

/** The context on a message. */
export function extract<M extends NatsMessage>(
  message: M,
  options?: Options<M>,
): TraceContext | undefined {
  return adapter.extract(message, options);
}

/** Calls `fn` in the context of a message, such as one from an iterated subscription. */
export function withMessage<M extends NatsMessage, Result>(
  message: M,
  fn: () => Result,
  options?: Options<M>,
): Result {
  return adapter.withMessage(message, fn, options);
}
