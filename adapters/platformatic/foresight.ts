// The client serializes a message after the wrapper has seen it, so its size has to be foreseen. The
// application's serializers of keys and values are never called for that, because they may count or cost.
import type { KafkaMessage } from '../kafka/types.js';
import { entriesOf } from './serializers.js';
import type { Codec, PlatformaticMessage, Serializers } from './types.js';

/** What is taken to be written for a string by a serializer that is not the client's own. */
export type Guess = 'text' | 'json';

export interface Foresight {
  readonly serializers: Serializers;
  readonly guess: Guess;
  /** Only the exact count is worth a call of a registry's serializer. */
  readonly isExact: boolean;
}

/** A registry writes a byte and the id of the schema before the data. */
const SCHEMA_PREFIX = '12345';

export function serialized(message: PlatformaticMessage, foresight: Foresight): KafkaMessage {
  const { key, value, headerKey, headerValue } = foresight.serializers;
  const { metadata } = message;
  const given = new Map(entriesOf(message.headers));
  const headers = new Map<unknown, unknown>();
  for (const [name, header] of given) {
    const nameOutput = outputOf(headerKey, [name, metadata], foresight);
    headers.set(nameOutput, outputOf(headerValue, [header, metadata], foresight));
  }
  return {
    key: outputOf(key, [message.key, given, message], foresight),
    value: outputOf(value, [message.value, given, message], foresight),
    headers,
    // The client gives a timestamp to a message that has none, so any two can differ.
    timestamp: true,
  };
}

/** `args` are what the client will call the serializer with. */
function outputOf(serializer: Codec | undefined, args: unknown[], foresight: Foresight): unknown {
  const [input] = args;
  if (serializer === undefined || serializer.name === 'stringSerializer') return input;
  if (serializer.name === 'jsonSerializer') return jsonOf(input);
  if (serializer.name.endsWith('#schemaSerializer')) {
    const output = foresight.isExact ? tryCalling(serializer, args) : undefined;
    return output ?? SCHEMA_PREFIX + jsonOf(input);
  }
  const isWrittenAsIs =
    typeof input === 'string' ? foresight.guess === 'text' : ArrayBuffer.isView(input);
  return isWrittenAsIs ? input : jsonOf(input);
}

function tryCalling(serializer: Codec, args: unknown[]): unknown {
  try {
    return Reflect.apply(serializer, undefined, args);
  } catch {
    // The registry has yet to fetch the schema, or the data does not match it.
    return undefined;
  }
}

function jsonOf(input: unknown): string {
  try {
    return JSON.stringify(input) ?? '';
  } catch {
    // Only a serializer of the application's own can write this.
    return '';
  }
}
