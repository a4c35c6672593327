// A broker in memory, whose wire is an array.
import { defineAdapter } from 'trace-carrier';
import { TRACEPARENT } from '../../../support/values.js';

export const adapter = defineAdapter({
  system: 'memory',
  headers: (message) => message.headers,
  copy: (message) => ({ ...message, headers: { ...message.headers } }),
  room: (_, { maxBytes }) => (maxBytes ? { bytes: maxBytes, cap: 'the cap' } : {}),
  describe: (message, route) => ({
    destination: route?.destination,
    attributes: { 'messaging.message.id': message.id },
  }),
});

const route = { destination: 'jobs' };

/** `send` returns the messages as they went out, or else what `outcome` returns. */
export function producer(options?, outcome = (wire) => wire) {
  const client = {};
  return adapter.wrapClient(client, options, (sender) => {
    client.send = (...messages) => sender.many([{ messages, route }], ([wire]) => outcome(wire));
  });
}

/** The headers with which one message goes out. */
export const sent = (options?, message = {}) => producer(options).send(message)[0].headers;

export const handler = (fn = () => {}, options?) =>
  adapter.wrapHandler(fn, options, (message) => [message, route]);

/** What the adapter calls when the application refuses a message, as RabbitMQ's does for a nack. */
export function refuse(message, errorType) {
  adapter.wrapClient({}, {}, (_, receiver) => receiver.failed(message, errorType));
}

export const batchHandler = (fn = () => {}, options?) =>
  adapter.wrapBatchHandler(fn, options, (messages) => [messages, route]);

export const incoming = (headers = {}, id?) => ({
  id,
  headers: { traceparent: TRACEPARENT, ...headers },
});
