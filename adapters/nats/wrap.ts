// Replaces the methods of a connection. `publishMessage`, `requestMany`, JetStream and services all
// send through `publish` or `request`, and receive through `subscribe`.
import type { Receipt, Receiver, Sender } from '../../src/index.js';
import { copyWithClass, wrapMethods } from '../../src/kit.js';
import { canBeOptions } from '../common/lookalikes.js';
import { mayHaveDefault, warnOfDefault, yieldingToSpies } from '../common/overrides.js';
import { amended, mayNeedAmending, without } from './given-headers.js';
import { namesIn, unlessEmpty } from './headers.js';
import { LOOP, noteIterated, type SubscriptionCallback, wrapCallback } from './receive.js';
import { isPromise, watchReply } from './replies.js';
import { isRepeatedRun, isRepeatingSchedule } from './schedules.js';
import { isAnyInbox, isApplicationSubject, templateOf } from './subjects.js';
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
  receiver: Receiver<NatsMessage, NatsRoute>,
): void {
  const connection = client as Connection;
  const replyRoute: NatsRoute = { connection };
  const noteReply = (reply: NatsMessage): void => receiver.received(reply, replyRoute);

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

  /** Gives a function that says, with a warning, whether a call must go to an override untraced. */
  function guardDefaults(
    name: string,
    original: Connection['publish'],
  ): (args: SendArgs) => boolean {
    // The real client's `request` has default options, and fills in the same values where they lack.
    const wrapped = { client, name, original, ownClasses: 'protocol' in client ? 1 : 0 };
    const mayDefault = mayHaveDefault(wrapped, 2);
    return ([subject, , options]) => {
      if (!mayDefault || options !== undefined) return false;
      if (receiver.options().enabled && isApplicationSubject(subject)) warnOfDefault(wrapped);
      return true;
    };
  }

  const sendWrappers = yieldingToSpies<Connection>({
    publish(original) {
      const needsDefaults = guardDefaults('publish', original);
      return function (this: unknown, ...args) {
        if (needsDefaults(args)) return original.apply(this, args);
        return send(args, (traced) => original.apply(this, traced));
      };
    },

    request(original) {
      const needsDefaults = guardDefaults('request', original);
      return function (this: unknown, ...args) {
        if (needsDefaults(args)) return original.apply(this, args);
        // The result goes past `send`, because a tracer would put a promise of its own in its place.
        let result: unknown;
        send(args, (traced, receipt) => {
          result = original.apply(this, traced);
          if (isPromise(result)) result = watchReply(result, args[2], noteReply, receipt);
        });
        return result;
      };
    },
  });

  wrapMethods(connection, {
    ...sendWrappers,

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
        if (typeof options?.callback !== 'function') {
          const subscription = original.apply(this, args);
          // What comes to an inbox is a reply, which its requester need not enter.
          const cure = isAnyInbox(String(subject), connection) ? undefined : LOOP;
          return noteIterated(subscription, (message) => receiver.received(message, route, cure));
        }
        const copy = copyWithClass(options);
        copy.callback = wrapCallback(options.callback, subject, route, receiver);
        return original.call(this, subject, copy, ...rest);
      },
  });
}

function withHeaders(sent: MsgHdrs | undefined, args: SendArgs): SendArgs {
  const [subject, data, given, ...rest] = args;
  const headers = unlessEmpty(sent);
  if (headers === given?.headers) return args;
  if (!given) return [subject, data, { headers }, ...rest];
  const options = copyWithClass(given);
  options.headers = headers;
  return [subject, data, options, ...rest];
}
