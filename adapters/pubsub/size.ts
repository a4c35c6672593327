// The caps of Pub/Sub (https://cloud.google.com/pubsub/quotas). The client starts a new batch before
// a request would be too large, so only a message that fills a request by itself can be short of bytes.
import type { Gauge, Room } from '../../src/index.js';
import type { PubSubMessage } from './types.js';

const MAX_REQUEST_BYTES = 10_000_000;
const MAX_ATTRIBUTES = 100;
const MAX_VALUE_BYTES = 1024;

/** Protobuf puts a tag and a length of up to two bytes before the attribute, its key and its value. */
const ATTRIBUTE_OVERHEAD = 9;
/** A bound for the topic's whole name, and the tags and lengths of the other fields. */
const REQUEST_OVERHEAD = 400;

export function attributeCost(name: string, value: string): number {
  return ATTRIBUTE_OVERHEAD + name.length + value.length;
}

export function roomOnMessage(message: PubSubMessage, { maxBytes, bytesOf }: Gauge): Room {
  let used = REQUEST_OVERHEAD + bytesOf(dataOf(message)) + bytesOf(message.orderingKey);
  const attributes = Object.entries(message.attributes ?? {});
  for (const [name, value] of attributes) {
    used += ATTRIBUTE_OVERHEAD + bytesOf(name) + bytesOf(value);
  }
  const cap = maxBytes ?? MAX_REQUEST_BYTES;
  return {
    bytes: cap - used,
    fields: MAX_ATTRIBUTES - attributes.length,
    valueBytes: MAX_VALUE_BYTES,
    cap: `the Pub/Sub message of ${cap} bytes and ${MAX_ATTRIBUTES} attributes`,
  };
}

/** Only `inject` sees `json`. A wrapped topic has made data of it by then. */
function dataOf({ data, json }: PubSubMessage): PubSubMessage['data'] {
  return typeof json === 'object' && json !== null ? JSON.stringify(json) : data;
}
