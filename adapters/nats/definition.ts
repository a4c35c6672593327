import type { AdapterDefinition } from '../../src/index.js';
import { innerMessage, watchAnswer } from './answers.js';
import { HeaderList } from './header-list.js';
import { getter, headerNames, namesIn, setter } from './headers.js';
import { historyOf } from './history.js';
import { isRepeatedRun, NEXT_RUN } from './schedules.js';
import { roomOnMessage } from './size.js';
import { isAnyInbox } from './subjects.js';
import type { MsgHdrs, NatsMessage, NatsRoute, StoredMessage } from './types.js';
import { peekHeaders } from './undecoded.js';

/** What `getServer` gives: a host, in brackets if it is an IPv6 address, and a port. */
const HOST_AND_PORT = /^\[?(.+?)\]?:(\d+)$/;

const NOT_A_MESSAGE = {
  mistake:
    'Something other than a NATS message was given, so no trace is continued. ' +
    'Pass the message itself, and not its data, its headers or a list of messages.',
};

export const definition: AdapterDefinition<NatsMessage, MsgHdrs, NatsRoute> = {
  system: 'nats',
  getter,
  setter,
  headerNames,
  headers: headersOf,
  peekHeaders: headersToRead,
  copy: ({ subject, data, headers }) => ({ subject, data, headers: new HeaderList(headers) }),
  room: roomOnMessage,
  // A request without a payload is published with an empty one.
  body: ({ data }) => (data?.length ? data : undefined),

  unwrap: (given) => (canBeMessage(given) ? undefined : NOT_A_MESSAGE),
  innerMessage,
  watchAnswer,
  historyOf,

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

function headersOf(message: StoredMessage): MsgHdrs | undefined {
  return message.headers ?? message.header;
}

function headersToRead(message: StoredMessage): MsgHdrs | undefined {
  const headers = peekHeaders(message) ?? headersOf(message);
  if (!headers) return undefined;
  if (headers instanceof HeaderList && !headers.has(NEXT_RUN)) return headers;
  // `unwrap` has told of the mistake, which would otherwise be reported again for each name.
  if (!isCollection(headers)) return new HeaderList();
  // Every run of a repeating schedule has the same headers. Continuing those makes one endless trace.
  return isRepeatedRun(headers, namesIn(headers)) ? new HeaderList() : headers;
}

function isCollection(headers: unknown): boolean {
  return typeof headers === 'object' && headers !== null && Symbol.iterator in headers;
}

/** A user's mock may have only some of a message's members. */
function canBeMessage(given: StoredMessage): boolean {
  if (typeof given !== 'object') return false;
  // The clients' messages have a getter, which would decode the headers if it were called.
  if ('headers' in given && !Object.hasOwn(given, 'headers')) return true;

  const headers = headersOf(given);
  if (headers) return isCollection(headers);
  if ('headers' in given || typeof given.subject === 'string') return true;
  // A spread of a client's message has none of its getters, but may still have its bytes.
  return ArrayBuffer.isView(given.data) || peekHeaders(given) !== undefined;
}
