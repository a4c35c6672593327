// A broker that is an array, its client, and an adapter for that client made with `defineAdapter`.
import { AsyncResource } from 'node:async_hooks';
import { defineAdapter } from 'trace-carrier';
import { copyOf, copyOwn, defaultGetter, defaultSetter, wrapMethods } from 'trace-carrier/kit';
import { eventually, uniqueName } from '../../support/clients.js';
import type { Driver, Headers } from '../driver.js';

interface Message {
  body: string;
  headers?: Headers;
}

/** Keeps every message, and tells each consumer of the ones that arrive after it has started. */
class Queue {
  readonly name = uniqueName();
  readonly consumers = new Set<(message: Message) => void>();
  /** As JSON, so that a sender and a receiver never share an object. */
  readonly log: string[] = [];

  append(messages: Message[]) {
    if (messages.some(({ body }) => typeof body !== 'string')) {
      throw new TypeError('a message needs a body');
    }
    for (const text of messages.map((message) => JSON.stringify(message))) {
      this.log.push(text);
      for (const consumer of this.consumers) consumer(JSON.parse(text));
    }
    return { length: this.log.length };
  }
}

class Client {
  async send(queue: Queue, message: Message) {
    return queue.append([message]);
  }

  async sendBatch(queue: Queue, messages: Message[]) {
    return queue.append(messages);
  }

  /** As a real client does, this calls the handler later, in the context in which it was started. */
  consume(queue: Queue, handler: (message: Message) => unknown) {
    queue.consumers.add(AsyncResource.bind((message) => void setImmediate(handler, message)));
  }
}

const definition = {
  system: 'memory',
  headers: (message: Message) => message.headers,
  copy: (message: Message) => Object.assign(copyOf(message), { headers: copyOwn(message.headers) }),
  unwrap: ({ body }: Message) => (body === undefined ? { mistake: 'Pass a message.' } : undefined),
};

const adapter = { ...defineAdapter(definition), getter: defaultGetter, setter: defaultSetter };

const routeTo = (queue: Queue) => ({ destination: queue.name });

function wrapClient(client: Client, options?) {
  return adapter.wrapClient(client, options, (sender, receiver) => {
    wrapMethods(client, {
      send: (send) => (queue, message) =>
        sender.one(message, routeTo(queue), (traced) => send.call(client, queue, traced)),

      sendBatch: (sendBatch) => (queue, messages) =>
        sender.many([{ messages, route: routeTo(queue) }], ([traced]) =>
          sendBatch.call(client, queue, traced),
        ),

      consume: (consume) => (queue, handler) => {
        const traced = receiver.wrapHandler(handler, (message) => [message, routeTo(queue)]);
        consume.call(client, queue, traced);
      },
    });
  });
}

export const memoryDriver: Driver = {
  system: definition.system,
  adapter,
  wrapProducer: wrapClient,
  outgoing: (body, headers) => ({ body, ...(headers && { headers }) }),
  refused: () => ({ headers: { problem: 'no body' } }),
  read: ({ body, headers }) => ({ body, headers: { ...headers } }),
  messageIn: ([message]) => message,
  carrierOf: (message) => message.headers,

  connect: async () => async (defer) => {
    const queue = new Queue();
    defer(() => queue.consumers.clear());
    let taken = 0;

    return {
      name: queue.name,
      producer: async () => new Client(),
      send: (producer, message) => producer.send(queue, message),
      sendBatch: (producer, messages) => producer.sendBatch(queue, messages),
      async consume(handler, wrappings) {
        const consumer = new Client();
        for (const options of wrappings) wrapClient(consumer, options);
        consumer.consume(queue, handler);
        return consumer;
      },
      async take(count) {
        await eventually(() => queue.log.length >= taken + count, 1000);
        return queue.log.slice(taken, (taken += count)).map((text) => JSON.parse(text));
      },
    };
  },
};
