import type { AdapterDefinition } from '../../src/index.js';
import { HeaderList } from './header-list.js';
import { getter, setter } from './headers.js';
import { roomOnMessage } from './size.js';
import { isAnyInbox } from './subjects.js';
import type { MsgHdrs, NatsMessage, NatsRoute } from './types.js';
import { peekHeaders } from './undecoded.js';

/** What `getServer` gives: a host, in brackets if it is an IPv6 address, and a port. */
const HOST_AND_PORT = /^\[?(.+?)\]?:(\d+)$/;

export const definition: AdapterDefinition<NatsMessage, MsgHdrs, NatsRoute> = {
  system: 'nats',
  getter,
  setter,
  headerNames: (headers) => headers.keys(),
  headers: (message) => message.headers,
  peekHeaders,
  copy: ({ subject, data, headers }) => ({ subject, data, headers: new HeaderList(headers) }),
  room: roomOnMessage,
  // A request without a payload is published with an empty one.
  body: ({ data }) => (data?.length ? data : undefined),

  /** JetStream and services wrap the connection's message, and an iterated endpoint does so twice. */
  innerMessage(message) {
    const { msg } = message as { msg?: { msg?: object } };
    return msg?.msg ?? msg;
  },

  describe({ subject }, route) {
    const connection = route?.connection;
    const [, host, port] = HOST_AND_PORT.exec(connection?.getServer?.() ?? '') ?? [];
    return {
      destination: subject,
      anonymous: subject !== undefined && isAnyInbox(subject, connection),
      attributes: {
        'messaging.destination.template': route?.template,
        'messaging.consumer.group.name': route?.queue,
        'server.address': host,
        'server.port': port === undefined ? undefined : Number(port),
      },
    };
  },
};
