import type { AdapterDefinition } from '../../src/index.js';
import { HeaderMap } from './header-map.js';
import { getter, setter } from './headers.js';
import { roomOnMessage } from './size.js';
import { isAnyInbox } from './subjects.js';
import type { MsgHdrs, NatsMessage, NatsRoute } from './types.js';

/** What `getServer` gives: a host, in brackets if it is an IPv6 address, and a port. */
const HOST_AND_PORT = /^\[?(.+?)\]?:(\d+)$/;

export const definition: AdapterDefinition<NatsMessage, MsgHdrs, NatsRoute> = {
  system: 'nats',
  getter,
  setter,
  headerNames: (headers) => headers.keys(),
  headers: (message) => message.headers,
  copy: ({ subject, data, headers }) => ({ subject, data, headers: new HeaderMap(headers) }),
  room: roomOnMessage,

  /** JetStream's messages and those of a service keep the connection's message here. */
  innerMessage: (message) => (message as { msg?: object }).msg,

  describe({ subject }, route) {
    const connection = route?.connection;
    const [, host, port] = HOST_AND_PORT.exec(connection?.getServer?.() ?? '') ?? [];
    return {
      destination: subject,
      anonymous: subject !== undefined && isAnyInbox(subject, connection),
      attributes: {
        'messaging.consumer.group.name': route?.queue,
        'server.address': host,
        'server.port': port === undefined ? undefined : Number(port),
      },
    };
  },
};
