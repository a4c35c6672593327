// Replaces the methods of a connection. `publishMessage`, `requestMany`, JetStream and services all
// send through `publish` or `request`, and receive through `subscribe`.
import type { Receipt, Sender } from '../../src/index.js';
import { copyOf, wrapMethods } from '../../src/kit.js';
import { canBeOptions } from '../common/lookalikes.js';
import { amended, mayNeedAmending, without } from './given-headers.js';
import { namesIn, unlessEmpty } from './headers.js';
import { type Consumer, noteIterated, type SubscriptionCallback, wrapCallback } from './receive.js';
import { isPromise, watchReply } from './replies.js';
import { isRepeatedRun, isRepeatingSchedule } from './schedules.js';
import { isApplicationSubject, templateOf } from './subjects.js';
import type { ConnectionFacts, MsgHdrs, NatsMessage, NatsRoute, SendOptions } from './types.js';

type SendArgs = [
  subject: string,
  data?: NatsMessage['data'],
  options?: SendOptions,
  ...rest: unknown[],
];

type Deliver = (args: SendArgs, receipt?: Receipt) => unknown;

interface SubscriptionOptions {
  callback?: SubscriptionCallback;
  queue?: string;
}

/** What is used of a connection. */
interface Connection extends ConnectionFacts {
  publish: (...args: SendArgs) => unknown;
  request: (...args: SendArgs) => unknown;
  requestMany: (...args: SendArgs) => unknown;
  subscribe: (
    ...args: [subject: string, options?: SubscriptionOptions, ...rest: unknown[]]
  ) => unknown;
}

export function instrumentConnection(
  client: object,
  sender: Sender<NatsMessage, NatsRoute>,
  consumer: Consumer,
): void {
  const { receiver } = consumer;
  const connection = client as Connection;
  const replyRoute: NatsRoute = { connection };
  const noteReply = (reply: NatsMessage): void => receiver.received(reply, replyRoute);

  let hasService = false;

  function send(args: SendArgs, deliver: Deliver): unknown {
    const [subject, data, sendOptions] = args;
    if (!isApplicationSubject(subject) || !canBeOptions(sendOptions)) return deliver(args);

    let headers = sendOptions?.headers;
    let mayAmend = false;
    if (headers && receiver.options().enabled) {
      const names = namesIn(headers);
      if (isRepeatingSchedule(headers, names)) return deliver(withHeaders(untraced(headers), args));
      // The trace headers of a run that is forwarded are those of its schedule.
      if (isRepeatedRun(headers, names)) headers = untraced(headers);
      mayAmend = mayNeedAmending(names);
    }

    const message = { subject, data, headers };
    const route = { destination: subject, connection, sendOptions };
    return sender.one(message, route, (traced, receipt) => {
      const sent = mayAmend && traced.headers ? amended(traced.headers) : traced.headers;
      return deliver(sent === sendOptions?.headers ? args : withHeaders(sent, args), receipt);
    });
  }

  function untraced(headers: MsgHdrs): MsgHdrs {
    return without(headers, receiver.headerNames());
  }

  wrapMethods(connection, {
    publish: (original) =>
      function (this: unknown, ...args) {
        return send(args, (traced) => original.apply(this, traced));
      },

    request: (original) =>
      function (this: unknown, ...args) {
        // The result goes past `send`, because a tracer would put a promise of its own in its place.
        let result: unknown;
        send(args, (traced, receipt) => {
          result = original.apply(this, traced);
          if (isPromise(result)) result = watchReply(result, args[2], noteReply, receipt);
        });
        return result;
      },

    requestMany: (original) =>
      function (this: unknown, ...args) {
        const result = original.apply(this, args);
        if (!isPromise(result)) return result;
        return result.then((replies) => noteIterated(replies, noteReply));
      },

    subscribe: (original) =>
      function (this: unknown, ...args) {
        const [subject, options, ...rest] = args;
        const template = templateOf(subject, connection);
        const route = { connection, queue: options?.queue || undefined, template };
        // A service subscribes to these before it adds its endpoints, each in a queue group.
        hasService ||= typeof subject === 'string' && subject.startsWith('$SRV.');
        const mayBeEndpoint = hasService && route.queue !== undefined;
        if (typeof options?.callback !== 'function') {
          const subscription = original.apply(this, args);
          return noteIterated(subscription, (message) => receiver.received(message, route));
        }
        const copy = copyOf(options);
        copy.callback = wrapCallback(options.callback, subject, route, consumer, mayBeEndpoint);
        return original.call(this, subject, copy, ...rest);
      },
  });
}

function withHeaders(sent: MsgHdrs | undefined, args: SendArgs): SendArgs {
  const [subject, data, given, ...rest] = args;
  const headers = unlessEmpty(sent);
  if (headers === given?.headers) return args;
  if (!given) return [subject, data, { headers }, ...rest];
  const options = copyOf(given);
  options.headers = headers;
  return [subject, data, options, ...rest];
}
