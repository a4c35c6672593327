import { wrapHandler, wrapKafka, wrapProducer } from '../../../adapters/kafkajs/index.js';
import { repliesByCallback, type Transport } from './transport.js';

export const kafka: Transport = {
  clientClass: 'ClientKafka',
  serverClass: 'ServerKafka',
  serverFactory: 'createClient',
  wrap: wrapKafka,

  wrapConnected(proxy, options) {
    wrapProducer((proxy as { producer: { send: unknown } }).producer, options);
  },

  replies: repliesByCallback(wrapHandler),

  messageIn: ([payload]) => (payload as { message?: unknown } | undefined)?.message,
};
