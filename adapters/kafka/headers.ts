// The header shapes of the Kafka clients: an object (kafkajs, Confluent's KafkaJS API), a list of
// one-key objects (node-rdkafka, Lambda) and a Map whose keys may be Buffers (Platformatic).
import type { Getter, Setter } from '../../src/index.js';
import { copyOwn, defaultGetter, defaultHeaderNames, defaultSetter } from '../../src/kit.js';
import { headerCost } from './size.js';
import { isMap } from './types.js';

/**
 * Platformatic takes names and values as text or as bytes, whichever its serializers expect. So
 * what is written into a Map follows the example of an entry that it had before any was removed.
 */
const examples = new WeakMap<object, [name: unknown, value: unknown] | undefined>();

/** `body` is the example for a Map that is empty. */
export function copyHeaders(headers: object | undefined, body: unknown): object {
  if (!headers) return {};
  if (Array.isArray(headers)) return (headers as object[]).map(asSent);
  if (!isMap(headers)) return copyOwn(headers);
  const copy = new Map(headers);
  if (copy.size === 0) examples.set(copy, [body, body]);
  return copy;
}

/** The clients that take a list send only the first key of each object in it. */
function asSent(header: object): object {
  const [first, second] = Object.entries(header);
  return first && second ? Object.fromEntries([first]) : header;
}

export function headerNames(headers: object): string[] {
  if (!Array.isArray(headers)) return defaultHeaderNames(headers);
  return (headers as object[]).flatMap((header) => Object.keys(header));
}

/** Reads Kafka record headers, for the core's `extract`. */
export const getter: Getter<object> = {
  get: (headers, name) =>
    defaultGetter.get(Array.isArray(headers) ? repeatsByName(headers as object[]) : headers, name),
};

function repeatsByName(list: object[]): Record<string, unknown[]> {
  const byName = Object.create(null) as Record<string, unknown[]>;
  for (const [name, value] of list.flatMap((header) => Object.entries(header))) {
    byName[name] ??= [];
    byName[name].push(value);
  }
  return byName;
}

/** Writes Kafka record headers, for the core's `inject`. It cannot see the batch's cap. */
export const setter: Setter<object> = {
  set(headers, name, value) {
    setter.delete(headers, name);
    if (Array.isArray(headers)) {
      headers.push({ [name]: value });
    } else if (isMap(headers)) {
      const [exampleName, exampleValue] = examples.get(headers) ?? [];
      headers.set(like(exampleName, name), like(exampleValue, value));
    } else {
      (headers as Record<string, string>)[name] = value;
    }
  },

  delete(headers, name) {
    if (Array.isArray(headers)) {
      const others = (headers as object[]).filter((header) => !hasName(header, name));
      headers.splice(0, headers.length, ...others);
      return;
    }
    if (isMap(headers) && !examples.get(headers)) examples.set(headers, [...headers][0]);
    defaultSetter.delete(headers, name);
  },

  cost: headerCost,
};

function like(example: unknown, text: string): Buffer | string {
  return Buffer.isBuffer(example) ? Buffer.from(text) : text;
}

function hasName(header: object, name: string): boolean {
  return defaultGetter.get(header, name) !== undefined;
}
