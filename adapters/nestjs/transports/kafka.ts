import { wrapHandler, wrapKafka, wrapProducer } from '../../kafkajs/index.js';
import { type Method, wrapMethod } from '../members.js';
import { FOR_REPLIES, type Transport } from './transport.js';

export const kafka: Transport = {
  clientClass: 'ClientKafka',
  serverClass: 'ServerKafka',
  serverFactory: 'createClient',
  wrap: wrapKafka,

  wrapConnected(proxy, options) {
    wrapProducer((proxy as { producer: { send: unknown } }).producer, options);
  },

  replies: {
    method: 'createResponseCallback',
    prepare(proxy) {
      wrapMethod(
        proxy,
        this.method,
        (original) =>
          function (...args) {
            return wrapHandler(original.apply(this, args) as Method, FOR_REPLIES);
          },
      );
    },
  },

  messageIn: ([payload]) => (payload as { message?: unknown } | undefined)?.message,
};
