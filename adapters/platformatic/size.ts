// The room that Kafka's cap and the producer's serializers leave for trace headers.
import type { Gauge, Room } from '../../src/index.js';
import { roomInBatch, W3C_NAME } from '../kafka/size.js';
import type { KafkaMessage } from '../kafka/types.js';
import { type Guess, serialized } from './foresight.js';
import { entriesOf, treatmentOf } from './serializers.js';
import type {
  PlatformaticMessage,
  PlatformaticOptions,
  PlatformaticRoute,
  Serializers,
} from './types.js';

export type PlatformaticGauge = Gauge<PlatformaticRoute, PlatformaticOptions>;

/** Stands for the serializers when `inject` is not told them. They are never called. */
const UNKNOWN: Serializers = { key: String, value: String };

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
    // Those that the message has already are too many.
    const present = entriesOf(message.headers).filter(([name]) => W3C_NAME.test(String(name)));
    return { fields: 0 - present.length, cap: "the producer's header serializers" };
  }
  return roomInSend([message], gauge, [given]);
}

export function roomInSend(
  messages: readonly PlatformaticMessage[],
  gauge: PlatformaticGauge,
  given: readonly PlatformaticMessage[] = messages,
): Room {
  const serializers = serializersIn(gauge);

  function roomIf(guess: Guess): Room {
    const foresight = { serializers: serializers ?? UNKNOWN, guess, isExact: gauge.exact };
    const foresee = (message: PlatformaticMessage): KafkaMessage => serialized(message, foresight);
    // Only the exact count looks at the messages as they were given.
    return roomInBatch(messages.map(foresee), gauge, gauge.exact ? given.map(foresee) : []);
  }
  const room = gauge.exact ? lesserOf(roomIf('text'), roomIf('json')) : roomIf('text');

  const [first] = messages;
  const isEncoded = first && serializers && treatmentOf(first, serializers) === 'encoded';
  if (!isEncoded || room.bytes === undefined || room.bytes < 0) return room;
  // Quotes and escapes can double the length of a header.
  return { ...room, bytes: Math.floor(room.bytes / 2) };
}

function lesserOf(one: Room, other: Room): Room {
  return (one.bytes ?? Infinity) <= (other.bytes ?? Infinity) ? one : other;
}
