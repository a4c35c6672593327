// The Maximum Packet Size of MQTT 5, which counts every byte of a PUBLISH packet (section 3.3).
import type { Gauge, Room } from '../../src/index.js';
import type { ClientState, MqttMessage, MqttProperties, MqttRoute } from './types.js';

/** The most that a packet can have: its type, and the largest length that 4 bytes can state. */
const MAX_PACKET_BYTES = 1 + 4 + 268_435_455;
const TYPE_BYTES = 1;
const PACKET_ID_BYTES = 2;
/** Text and binary data begin with their length. */
const LENGTH_BYTES = 2;
/** Each property begins with its identifier. */
const IDENTIFIER_BYTES = 1;
const TOPIC_ALIAS_BYTES = IDENTIFIER_BYTES + 2;
export const PAIR_OVERHEAD = IDENTIFIER_BYTES + 2 * LENGTH_BYTES;

/** MQTT 3.1.1, which is the client's default, has no properties. The client drops them silently. */
export function lacksProperties(client: ClientState | undefined): boolean {
  return (client?.options?.protocolVersion ?? 5) < 5;
}

export function roomInPacket(message: MqttMessage, gauge: Gauge<MqttRoute>): Room {
  const { route, maxBytes, exact, bytesOf } = gauge;
  const client = route?.client;
  if (lacksProperties(client)) return { fields: 0, cap: 'a client without protocolVersion: 5' };

  const { topic, payload, qos, properties } = message;
  const cap = Math.min(maxBytes ?? Infinity, capOfServer(client) ?? MAX_PACKET_BYTES);
  const others = LENGTH_BYTES + bytesOf(topic) + (qos ? PACKET_ID_BYTES : 0) + bytesOf(payload);
  // The packet and its properties each begin with their length, which takes more bytes as it grows.
  const forProperties = longestWithin(longestWithin(cap - TYPE_BYTES) - others);
  const used = propertyBytes(properties, gauge) + autoAliasBytes(message, client);
  const bytes = forProperties - used;
  // Only an exact count leads to an event, which needs the name.
  return exact ? { bytes, cap: `the MQTT packet of ${cap} bytes` } : { bytes };
}

/**
 * Older clients have no `serverProperties`, and newer ones clear it while they are offline. The
 * last CONNACK serves for both. `options.properties` will not do: in newer clients it holds the cap
 * on what this client receives.
 */
function capOfServer(client: ClientState | undefined): number | undefined {
  const announced = client?.serverProperties ?? client?.connackPacket?.properties;
  return announced?.maximumPacketSize || undefined;
}

/** The most that fits in `bytes` together with its length, of which each byte holds 7 bits. */
function longestWithin(bytes: number): number {
  if (bytes - 1 < 2 ** 7) return bytes - 1;
  if (bytes - 2 < 2 ** 14) return bytes - 2;
  if (bytes - 3 < 2 ** 21) return bytes - 3;
  return bytes - 4;
}

function propertyBytes(properties: MqttProperties | undefined, { bytesOf }: Gauge): number {
  let bytes = 0;
  for (const name in properties) {
    const value: unknown = properties[name as keyof MqttProperties];
    if (value === undefined) continue;
    if (name === 'userProperties') bytes += userPropertyBytes(value as object, bytesOf);
    else if (name === 'topicAlias') bytes += TOPIC_ALIAS_BYTES;
    else if (typeof value === 'boolean') bytes += IDENTIFIER_BYTES + 1;
    else if (typeof value === 'number') bytes += IDENTIFIER_BYTES + 4;
    else bytes += IDENTIFIER_BYTES + LENGTH_BYTES + bytesOf(value as string | Buffer);
  }
  return bytes;
}

/** The client writes the name again for each repeat, and makes text of any value. */
function userPropertyBytes(userProperties: object, bytesOf: Gauge['bytesOf']): number {
  let bytes = 0;
  for (const [name, value] of Object.entries(userProperties)) {
    const repeats: unknown[] = Array.isArray(value) ? value : [value];
    for (const repeat of repeats) bytes += PAIR_OVERHEAD + bytesOf(name) + bytesOf(String(repeat));
  }
  return bytes;
}

/**
 * The client may add an alias of its own. The topic is counted even where an alias stands for it,
 * because the client puts it back in a packet that it queues or sends again.
 */
function autoAliasBytes({ properties }: MqttMessage, client: ClientState | undefined): number {
  const isAutomatic = client?.options?.autoAssignTopicAlias || client?.options?.autoUseTopicAlias;
  return isAutomatic && !properties?.topicAlias ? TOPIC_ALIAS_BYTES : 0;
}
