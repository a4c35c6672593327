// The caps of SNS. It takes an eleventh attribute, but raw delivery to SQS then discards the message.
import type { Gauge, Room } from '../../src/index.js';
import { freeSlots, MAX_ATTRIBUTES, messageBytes } from '../aws/size.js';
import type { SnsMessage } from './types.js';

/** The default of a topic's MaximumMessageSize, which caps the sum of a batch too. */
const DEFAULT_MAX_BYTES = 262_144;
/** The most that MaximumMessageSize can be raised to. */
const RAISED_MAX_BYTES = 1_048_576;

function sizeOf({ Message, MessageAttributes }: SnsMessage, { bytesOf }: Gauge): number {
  return messageBytes(Message, MessageAttributes, bytesOf);
}

function sizeOfAll(messages: readonly SnsMessage[], gauge: Gauge): number {
  return messages.reduce((sum, message) => sum + sizeOf(message, gauge), 0);
}

/** Context never carries a send over the default cap. One that was given over it has a raised one. */
function capOf(isOverDefault: boolean, { maxBytes }: Gauge): number {
  return maxBytes ?? (isOverDefault ? RAISED_MAX_BYTES : DEFAULT_MAX_BYTES);
}

export function roomOnMessage(
  message: SnsMessage,
  gauge: Gauge,
  given: SnsMessage = message,
): Room {
  const isOverDefault = gauge.exact && sizeOf(given, gauge) > DEFAULT_MAX_BYTES;
  const cap = capOf(isOverDefault, gauge);
  return {
    bytes: cap - sizeOf(message, gauge),
    fields: freeSlots(message.MessageAttributes),
    cap: `the SNS message of ${cap} bytes and ${MAX_ATTRIBUTES} attributes`,
  };
}

export function roomInBatch(
  messages: readonly SnsMessage[],
  gauge: Gauge,
  given: readonly SnsMessage[] = messages,
): Room {
  const isOverDefault = gauge.exact && sizeOfAll(given, gauge) > DEFAULT_MAX_BYTES;
  const cap = capOf(isOverDefault, gauge);
  return { bytes: cap - sizeOfAll(messages, gauge), cap: `the SNS batch of ${cap} bytes` };
}
