import { headers as createHeaders, Match, type MsgHdrs } from '@nats-io/transport-node';
import type { AdapterDefinition, Getter, Route, Setter } from '../../src/index.js';

/** A received message, core or JetStream, or the parts of one to publish. */
export interface NatsMessage {
  subject?: string;
  data?: Uint8Array | string | undefined;
  headers?: MsgHdrs | undefined;
}

export interface NatsRoute extends Route {
  /** The server's `max_payload`. */
  maxPayload?: number;
}

const DEFAULT_MAX_PAYLOAD = 1_048_576;
/** JetStream's cap on headers. Any subject may turn out to be a stream's. */
const MAX_HEADER_BYTES = 65_535;
/** `NATS/1.0` and two line ends. */
const HEADER_OVERHEAD = 12;
/** A colon, a space and a line end. */
const LINE_OVERHEAD = 4;

/** The key that a name has among the headers. The client's own search makes several arrays. */
function spellingOf(name: string, headers: MsgHdrs): string | undefined {
  const keys = headers.keys();
  return keys.includes(name) ? name : keys.find((key) => key.toLowerCase() === name);
}

/** Reads NATS headers, for the core's `extract`. */
export const getter: Getter<MsgHdrs> = {
  get(headers, name) {
    const key = spellingOf(name, headers);
    return key && headers.values(key);
  },
};

/** Writes NATS headers, for the core's `inject`. It cannot see the payload. */
export const setter: Setter<MsgHdrs> = {
  set(headers, name, value) {
    setter.delete(headers, name);
    headers.append(name, value);
  },
  delete(headers, name) {
    if (spellingOf(name, headers)) headers.delete(name, Match.IgnoreCase);
  },
  cost: (name, value) => LINE_OVERHEAD + name.length + value.length,
};

export const definition: AdapterDefinition<NatsMessage, MsgHdrs, NatsRoute> = {
  system: 'nats',
  getter,
  setter,
  headerNames: (headers) => headers.keys(),
  headers: (message) => message.headers,

  copy({ subject, data, headers: given }) {
    const headers = createHeaders(given?.code, given?.description);
    for (const [name, values] of given ?? []) {
      for (const value of values) headers.append(name, value);
    }
    return { subject, data, headers };
  },

  room({ data, headers }, { route, maxBytes, exact, bytesOf }) {
    let used = HEADER_OVERHEAD + (headers?.code ? 1 + bytesOf(headers.status) : 0);
    for (const [name, values] of headers ?? []) {
      for (const value of values) used += LINE_OVERHEAD + bytesOf(name) + bytesOf(value);
    }
    const known = route?.maxPayload;
    const cap = Math.min(maxBytes ?? known ?? DEFAULT_MAX_PAYLOAD, known ?? Infinity);
    const forHeaders = cap - bytesOf(data);
    // Headers that are over JetStream's cap already cannot be meant for a stream.
    return forHeaders < MAX_HEADER_BYTES || (exact && used > MAX_HEADER_BYTES)
      ? { bytes: forHeaders - used, cap: `the NATS payload of ${cap} bytes` }
      : {
          bytes: MAX_HEADER_BYTES - used,
          cap: `the JetStream header of ${MAX_HEADER_BYTES} bytes`,
        };
  },

  describe: ({ subject }) => ({ destination: subject, anonymous: subject?.startsWith('_INBOX.') }),
};
