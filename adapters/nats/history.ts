// When JetStream stored a message, and how often it has delivered it. A core message tells neither.
import type { History } from '../../src/index.js';
import { innerMessage, isFromStream } from './answers.js';
import type { Msg, NatsMessage } from './types.js';

/**
 * The reply subject is `$JS.ACK.stream.consumer.count.sequence.sequence.nanoseconds.pending`. In its
 * longer form, a domain and an account come before the stream.
 */
const SHORT_FORM_TOKENS = 9;
const COUNT_AT = 4;
const NANOSECONDS_AT = 7;

export function historyOf(given: NatsMessage): History {
  const message = innerMessage(given) ?? (given as Msg);
  // What `getMessage` gives has no reply subject, but has the time.
  if (!isFromStream(message)) return { sentAt: Number((given as { time?: Date }).time) };

  const tokens = message.reply?.split('.') ?? [];
  const shift = tokens.length > SHORT_FORM_TOKENS ? 2 : 0;
  return {
    sentAt: Math.floor(Number(tokens[NANOSECONDS_AT + shift]) / 1e6),
    attempt: Number(tokens[COUNT_AT + shift]),
  };
}
