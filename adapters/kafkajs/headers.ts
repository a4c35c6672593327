// The header shapes of the Kafka clients: an object (kafkajs, Confluent's KafkaJS API), a list of
// one-key objects (node-rdkafka, Lambda) and a Map whose keys may be Buffers (Platformatic).
import { defaultGetter, defaultSetter, findEntry } from '../../src/carrier.js';
import type { Getter, Setter } from '../../src/index.js';
import { prefixed } from './varint.js';

type Entry = [name: unknown, value: unknown];

/** Every header in order. In an object, an array stands for repeats. */
export function entriesOf(headers: object): Entry[] {
  if (Array.isArray(headers)) return headers.flatMap((header: object) => Object.entries(header));
  return isMap(headers) ? [...headers] : Object.entries(headers);
}

export function copyHeaders(headers: object | undefined): object {
  if (Array.isArray(headers)) return [...(headers as object[])];
  return headers && isMap(headers) ? new Map(headers) : { ...headers };
}

function isMap(headers: object): headers is Map<unknown, unknown> {
  return Symbol.iterator in headers;
}

/** Reads Kafka record headers, for the core's `extract`. */
export const getter: Getter<object> = {
  get: (headers, name) =>
    Array.isArray(headers) ? findEntry(entriesOf(headers), name) : defaultGetter.get(headers, name),
};

/** Writes Kafka record headers, for the core's `inject`. It cannot see the batch's cap. */
export const setter: Setter<object> = {
  set(headers, name, value) {
    // A client that holds names as bytes has no serializer for text.
    const wantsBytes = isMap(headers) && Buffer.isBuffer(headers.keys().next().value);
    setter.delete(headers, name);
    if (Array.isArray(headers)) headers.push({ [name]: value });
    else if (wantsBytes) headers.set(Buffer.from(name), Buffer.from(value));
    else defaultSetter.set(headers, name, value);
  },
  delete(headers, name) {
    if (!Array.isArray(headers)) return defaultSetter.delete(headers, name);
    let kept = 0;
    for (const header of headers as object[]) {
      if (defaultGetter.get(header, name) === undefined) headers[kept++] = header;
    }
    headers.length = kept;
  },
  cost: (name, value) => prefixed(name.length) + prefixed(value.length),
};
