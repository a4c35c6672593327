// Sizes as SQS and SNS count them: the body, and each attribute's name, type and value.
import type { Gauge, Room } from '../../src/index.js';
import type { Attribute } from './types.js';

type Attributes = Record<string, Attribute | null | undefined>;

export const MAX_ATTRIBUTES = 10;

/** The types that are written, `String` and `Binary`, have the same length. */
export function attributeCost(name: string, value: string): number {
  return name.length + 'String'.length + value.length;
}

/** The SDK leaves out an attribute that is `undefined` or `null`. */
export function freeSlots(attributes: object | undefined): number {
  let free = MAX_ATTRIBUTES;
  for (const name in attributes) {
    if ((attributes as Attributes)[name]) free--;
  }
  return free;
}

export function roomInAttributes(attributes: object): Room {
  return { fields: freeSlots(attributes), cap: `the limit of ${MAX_ATTRIBUTES} attributes` };
}

export function messageBytes(
  body: string | undefined,
  attributes: object | undefined,
  bytesOf: Gauge['bytesOf'],
): number {
  let bytes = bytesOf(body);
  for (const name in attributes) {
    const attribute = (attributes as Attributes)[name];
    if (!attribute) continue;
    const { DataType, StringValue, BinaryValue } = attribute;
    bytes += bytesOf(name) + bytesOf(DataType) + bytesOf(StringValue) + bytesOf(BinaryValue);
  }
  return bytes;
}
