// The header shapes of the Kafka clients: an object (kafkajs, Confluent's KafkaJS API), a list of
// one-key objects (node-rdkafka, Lambda) and a Map whose keys may be Buffers (Platformatic).
import { defaultGetter, defaultSetter, findEntry } from '../../src/carrier/carrier.js';
import type { Getter, Setter } from '../../src/index.js';
import { plainGetters } from '../../src/carrier/plain.js';
import { prefixed } from './varint.js';

type Entry = [name: unknown, value: unknown];

/** Every header in order. In an object, an array stands for repeats. */
export function entriesOf(headers: object): Entry[] {
  if (Array.isArray(headers)) return headers.flatMap((header: object) => Object.entries(header));
  return isMap(headers) ? [...headers] : Object.entries(headers);
}

/**
 * Platformatic takes names and values as text or as bytes, whichever its serializers expect. Those
 * written into a Map follow an entry that it had before any was removed.
 */
const samples = new WeakMap<object, Entry | undefined>();

/** `body` is the sample for a Map that is empty. */
export function copyHeaders(headers: object | undefined, body: unknown): object {
  if (Array.isArray(headers)) return [...(headers as object[])];
  if (!headers || !isMap(headers)) return { ...headers };
  const copy = new Map(headers);
  if (!copy.size) samples.set(copy, [body, body]);
  return copy;
}

function isMap(headers: object): headers is Map<unknown, unknown> {
  return Symbol.iterator in headers;
}

/** Reads Kafka record headers, for the core's `extract`. */
export const getter: Getter<object> = {
  get: (headers, name) =>
    Array.isArray(headers) ? findEntry(entriesOf(headers), name) : defaultGetter.get(headers, name),
};

plainGetters.add(getter);

/** Writes Kafka record headers, for the core's `inject`. It cannot see the batch's cap. */
export const setter: Setter<object> = {
  set(headers, name, value) {
    setter.delete(headers, name);
    const like = (at: 0 | 1, text: string): unknown =>
      Buffer.isBuffer(samples.get(headers)?.[at]) ? Buffer.from(text) : text;
    if (Array.isArray(headers)) headers.push({ [name]: value });
    else if (isMap(headers)) headers.set(like(0, name), like(1, value));
    else (headers as Record<string, string>)[name] = value;
  },
  delete(headers, name) {
    if (!Array.isArray(headers)) {
      if (isMap(headers) && !samples.get(headers)) samples.set(headers, [...headers][0]);
      return defaultSetter.delete(headers, name);
    }
    let kept = 0;
    for (const header of headers as object[]) {
      if (defaultGetter.get(header, name) === undefined) headers[kept++] = header;
    }
    headers.length = kept;
  },
  cost: (name, value) => prefixed(name.length) + prefixed(value.length),
};
