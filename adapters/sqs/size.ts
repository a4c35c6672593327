// The caps of SQS.
import type { Gauge, Room } from '../../src/index.js';
import { freeSlots, MAX_ATTRIBUTES, messageBytes } from '../aws/size.js';
import type { SqsMessage } from './types.js';

/** The most that a message, or a batch, can have. */
const MAX_BYTES = 1_048_576;
/** The cap of older queues, and of those that Terraform makes. */
const OLDER_MAX_BYTES = 262_144;

function sizeOf({ MessageBody, MessageAttributes }: SqsMessage, { bytesOf }: Gauge): number {
  return messageBytes(MessageBody, MessageAttributes, bytesOf);
}

export function roomOnMessage(
  message: SqsMessage,
  gauge: Gauge,
  given: SqsMessage = message,
): Room {
  const size = sizeOf(message, gauge);
  // Context never carries a message over the older cap. One that was given over it has a newer one.
  const isOverOlderCap = gauge.exact && sizeOf(given, gauge) > OLDER_MAX_BYTES;
  const defaultCap = isOverOlderCap ? MAX_BYTES : OLDER_MAX_BYTES;
  const cap = gauge.maxBytes ?? defaultCap;
  return {
    bytes: cap - size,
    fields: freeSlots(message.MessageAttributes),
    cap: `the SQS message of ${cap} bytes and ${MAX_ATTRIBUTES} attributes`,
  };
}

/** A queue's MaximumMessageSize applies to each entry, not to their sum. */
export function roomInBatch(messages: readonly SqsMessage[], gauge: Gauge): Room {
  const cap = Math.max(gauge.maxBytes ?? 0, MAX_BYTES);
  const size = messages.reduce((sum, message) => sum + sizeOf(message, gauge), 0);
  return { bytes: cap - size, cap: `the SQS batch of ${cap} bytes` };
}
