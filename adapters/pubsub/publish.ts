// Replaces the methods of a topic's publisher, through which every way to publish goes.
import type { Receipt, Sender } from '../../src/index.js';
import { bindToCaller, isPlainPromise, wrapMethods } from '../../src/kit.js';
import { isEmpty, nameIn } from './definition.js';
import type { PubSubMessage, PubSubRoute } from './types.js';

type Callback = (this: unknown, error: unknown, messageId?: unknown) => unknown;

interface Publisher {
  publishMessage: (message: PubSubMessage, ...rest: unknown[]) => unknown;
  getParentSpan: (message: PubSubMessage, ...rest: unknown[]) => unknown;
}

/** A user's mock may have no publisher. */
export interface Topic {
  name?: string;
  publisher?: object;
}

export function instrumentTopic(topic: Topic, sender: Sender<PubSubMessage, PubSubRoute>): void {
  const route = { destination: nameIn(topic.name) };
  /** The copy that is being handed to the client. */
  let publishing: PubSubMessage | undefined;

  wrapMethods((topic.publisher ?? topic) as Publisher, {
    publishMessage: (original) =>
      function (this: unknown, given, ...rest) {
        // The client calls a whole batch's callbacks in the context of the first sender.
        const [first, ...others] = rest;
        const callback = typeof first === 'function' ? bindToCaller(first as Callback) : undefined;
        if (isEmpty(given)) return original.call(this, given, ...rest);

        return sender.one(given, route, (traced, receipt) => {
          publishing = traced === given ? undefined : traced;
          try {
            if (callback === undefined) {
              return noteResult(original.call(this, traced, ...rest), receipt);
            }
            return original.call(this, traced, noteAnswer(callback, receipt), ...others);
          } finally {
            publishing = undefined;
          }
        });
      },

    // With its own tracing on, the client writes over the `googclient_` attributes here, with a
    // warning, and may name another trace. It keeps its span, and writes into a spare object.
    getParentSpan: (original) =>
      function (this: unknown, message, ...rest) {
        const { attributes } = message;
        const hasContext = message === publishing && attributes?.traceparent !== undefined;
        if (!hasContext) return original.call(this, message, ...rest);
        message.attributes = {};
        try {
          return original.call(this, message, ...rest);
        } finally {
          message.attributes = attributes;
        }
      },
  });
}

function noteResult(result: unknown, receipt: Receipt | undefined): unknown {
  if (receipt === undefined || !isPlainPromise(result)) return result;
  return result.then((messageId) => {
    settle(receipt, undefined, messageId);
    return messageId;
  });
}

function noteAnswer(callback: Callback, receipt: Receipt | undefined): Callback {
  if (receipt === undefined) return callback;
  const finish = receipt.defer();
  return function (...answer) {
    const [error, messageId] = answer;
    settle(receipt, error ?? undefined, messageId);
    finish(error);
    return callback.apply(this, answer);
  };
}

function settle(receipt: Receipt, error: unknown, messageId: unknown): void {
  const id = typeof messageId === 'string' ? messageId : undefined;
  receipt.settle(0, { error, attributes: { 'messaging.message.id': id } });
}
