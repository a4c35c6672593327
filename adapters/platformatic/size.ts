// The client serializes a message after the wrapper has seen it, so its size has to be foreseen. The
// serializers of keys and values are never called for that, because they may count or cost.
import type { Gauge, Room } from '../../src/index.js';
import { roomInBatch } from '../kafka/size.js';
import type { KafkaMessage } from '../kafka/types.js';
import { entriesOf, treatmentOf } from './serializers.js';
import type {
  Codec,
  PlatformaticMessage,
  PlatformaticOptions,
  PlatformaticRoute,
  Serializers,
} from './types.js';

export type PlatformaticGauge = Gauge<PlatformaticRoute, PlatformaticOptions>;

export function serializersIn({ route, options }: PlatformaticGauge): Serializers | undefined {
  return route?.serializers ?? options.serializers;
}

export function roomOnMessage(
  message: PlatformaticMessage,
  gauge: PlatformaticGauge,
  given: PlatformaticMessage = message,
): Room {
  const serializers = serializersIn(gauge);
  if (serializers && treatmentOf(message, serializers) === 'refused') {
    return { fields: 0, cap: "the producer's header serializers" };
  }
  return roomInSend([message], gauge, [given]);
}

export function roomInSend(
  messages: readonly PlatformaticMessage[],
  gauge: PlatformaticGauge,
  given: readonly PlatformaticMessage[] = messages,
): Room {
  const serializers = serializersIn(gauge);
  const foresee = (message: PlatformaticMessage): KafkaMessage => serialized(message, serializers);
  // Only the exact count looks at the messages as they were given.
  const room = roomInBatch(messages.map(foresee), gauge, gauge.exact ? given.map(foresee) : []);

  const [first] = messages;
  const isEncoded = first && serializers && treatmentOf(first, serializers) === 'encoded';
  if (!isEncoded || room.bytes === undefined || room.bytes < 0) return room;
  // Quotes and escapes can double the length of a header.
  return { ...room, bytes: Math.floor(room.bytes / 2) };
}

function serialized(message: PlatformaticMessage, serializers: Serializers = {}): KafkaMessage {
  const headers = new Map<unknown, unknown>();
  for (const [name, value] of entriesOf(message.headers)) {
    headers.set(outputOf(serializers.headerKey, name), outputOf(serializers.headerValue, value));
  }
  return {
    key: outputOf(serializers.key, message.key),
    value: outputOf(serializers.value, message.value),
    headers,
    // The client gives a timestamp to a message that has none, so any two can differ.
    timestamp: true,
  };
}

/** Text and bytes are taken to be written as they are, and anything else as JSON. */
function outputOf(serializer: Codec | undefined, input: unknown): unknown {
  const isText = typeof input === 'string' || ArrayBuffer.isView(input);
  // Without a schema, a registry writes JSON too.
  const writesJson = /jsonSerializer|schemaSerializer/.test(serializer?.name ?? '');
  if (isText && !writesJson) return input;
  try {
    return JSON.stringify(input);
  } catch {
    // Only a serializer of the application's own can write this.
    return undefined;
  }
}
