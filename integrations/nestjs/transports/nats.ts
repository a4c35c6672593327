import { wrapConnection } from '../../../adapters/nats/index.js';
import type { Transport } from './transport.js';

/** A reply goes to an inbox, whose messages have no span, so replies need nothing here. */
export const nats: Transport = {
  clientClass: 'ClientNats',
  serverClass: 'ServerNats',
  serverFactory: 'createNatsClient',
  wrap: wrapConnection,
  messageIn: ([, message]) => message,
};
