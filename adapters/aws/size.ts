// Sizes as SQS and SNS count them: the body, and each attribute's name, type and value.
import type { Gauge, Room } from '../../src/index.js';
import type { Attribute } from './types.js';

export const MAX_ATTRIBUTES = 10;

/** The types that are written, `String` and `Binary`, have the same length. */
export function attributeCost(name: string, value: string): number {
  return name.length + 'String'.length + value.length;
}

/** The SDK leaves out an attribute that is `undefined` or `null`. */
function presentIn(attributes: object | undefined): [string, Attribute][] {
  return Object.entries<Attribute>({ ...attributes }).filter(([, attribute]) => attribute);
}

export function freeSlots(attributes: object | undefined): number {
  return MAX_ATTRIBUTES - presentIn(attributes).length;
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
  for (const [name, { DataType, StringValue, BinaryValue }] of presentIn(attributes)) {
    bytes += bytesOf(name) + bytesOf(DataType) + bytesOf(StringValue) + bytesOf(BinaryValue);
  }
  return bytes;
}
