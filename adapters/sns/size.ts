// The caps of SNS. It takes an eleventh attribute, but raw delivery to SQS then discards the message.
import type { Gauge, Room } from '../../src/index.js';
import { freeSlots, MAX_ATTRIBUTES, messageBytes } from '../aws/size.js';
import type { SnsMessage } from './types.js';

/** The default of a topic's MaximumMessageSize, which caps the sum of a batch too. */
const MAX_BYTES = 262_144;

function sizeOf({ Message, MessageAttributes }: SnsMessage, { bytesOf }: Gauge): number {
  return messageBytes(Message, MessageAttributes, bytesOf);
}

export function roomOnMessage(message: SnsMessage, gauge: Gauge): Room {
  const cap = gauge.maxBytes ?? MAX_BYTES;
  return {
    bytes: cap - sizeOf(message, gauge),
    fields: freeSlots(message.MessageAttributes),
    cap: `the SNS message of ${cap} bytes and ${MAX_ATTRIBUTES} attributes`,
  };
}

export function roomInBatch(messages: readonly SnsMessage[], gauge: Gauge): Room {
  const cap = gauge.maxBytes ?? MAX_BYTES;
  const size = messages.reduce((sum, message) => sum + sizeOf(message, gauge), 0);
  return { bytes: cap - size, cap: `the SNS batch of ${cap} bytes` };
}
