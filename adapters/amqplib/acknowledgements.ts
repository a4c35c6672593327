// A `nack` or `reject` that is made while a message's handler runs marks that message as failed.
import type { Receiver } from '../../src/index.js';
import { isPlainPromise, type Wrappers } from '../../src/kit.js';
import type { AmqpMessage, AmqpRoute, Channel, Method } from './types.js';

type Refusal = 'nack' | 'reject';

const watchedHandlers = new WeakMap<Method, Method>();

/**
 * A wrapped facade may pass its handler on to a wrapped channel. Without the watcher around it, the
 * core recognises its own wrapper, and each message is still handled in one span.
 */
export function unwatched(handler: Method): Method {
  return watchedHandlers.get(handler) ?? handler;
}

/** The acknowledgements of one channel. */
export class Acknowledgements {
  readonly #receiver: Receiver<AmqpMessage, AmqpRoute>;
  /**
   * The unacknowledged messages whose handlers are running, by delivery tag. `nackAll` and
   * `allUpTo` refuse these without naming them. No message is held once its handler has finished.
   */
  readonly #running = new Map<number, AmqpMessage>();

  constructor(receiver: Receiver<AmqpMessage, AmqpRoute>) {
    this.#receiver = receiver;
  }

  /** Notes each message for as long as `handler` is busy with it. */
  watch(handler: Method): Method {
    const call = (self: unknown, args: unknown[]): unknown => this.#call(handler, self, args);
    const watcher: Method = function (...args) {
      return call(this, args);
    };
    watchedHandlers.set(watcher, handler);
    return watcher;
  }

  wrappers(): Wrappers<Channel> {
    return {
      ack: after(([message, allUpTo]) => this.#answer(message, allUpTo)),
      nack: after(([message, allUpTo]) => this.#answer(message, allUpTo, 'nack')),
      reject: after(([message]) => this.#answer(message, false, 'reject')),
      ackAll: after(() => this.#answerUpTo(Infinity)),
      nackAll: after(() => this.#answerUpTo(Infinity, 'nack')),
    };
  }

  #call(handler: Method, self: unknown, args: unknown[]): unknown {
    const message = args[0] as AmqpMessage;
    const tag = tagOf(message);
    if (tag === undefined || !this.#receiver.recordsFailures()) return handler.apply(self, args);
    if (!this.#receiver.options().enabled) return handler.apply(self, args);

    const forget = (): void => {
      // Tags start again when a ChannelWrapper reconnects, so this one may have a new message.
      if (this.#running.get(tag) === message) this.#running.delete(tag);
    };
    this.#running.set(tag, message);
    let result: unknown;
    try {
      result = handler.apply(self, args);
    } finally {
      if (!isPlainPromise(result)) forget();
    }
    // The derived promise is returned, so that a rejection which nobody handles is still unhandled.
    return isPlainPromise(result) ? result.finally(forget) : result;
  }

  #answer(message: unknown, allUpTo: unknown, refusal?: Refusal): void {
    // A message from `get` is not among the running ones, but may be inside `withMessage`.
    if (refusal) this.#receiver.failed(message as AmqpMessage, refusal);

    const tag = tagOf(message);
    if (tag === undefined || this.#running.size === 0) return;
    if (allUpTo) this.#answerUpTo(tag, refusal);
    else this.#answerOne(tag, refusal);
  }

  #answerUpTo(lastTag: number, refusal?: Refusal): void {
    for (const tag of this.#running.keys()) {
      if (tag <= lastTag) this.#answerOne(tag, refusal);
    }
  }

  #answerOne(tag: number, refusal: Refusal | undefined): void {
    const message = this.#running.get(tag);
    this.#running.delete(tag);
    if (message && refusal) this.#receiver.failed(message, refusal);
  }
}

/** Makes a wrapper that calls `listener` once the method has returned without an error. */
function after(listener: (args: unknown[]) => void): (original: Method) => Method {
  return (original) =>
    function (...args) {
      const result = original.apply(this, args);
      listener(args);
      return result;
    };
}

function tagOf(message: unknown): number | undefined {
  return (message as AmqpMessage | null | undefined)?.fields?.deliveryTag;
}
