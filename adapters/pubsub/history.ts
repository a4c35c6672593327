// When a message was published, and how often it has been delivered. The service counts only on a
// subscription that has a dead-letter policy.
import type { History } from '../../src/index.js';
import type { PubSubMessage } from './types.js';

/** A `Date` on a listener's message, text in a push, and this on a message from `pull`. */
type Time = Date | string | { seconds?: unknown; nanos?: number };

/** A push body has the count beside its message, and not in it. */
const pushedAttempts = new WeakMap<object, number>();

export function notePushedAttempt(message: unknown, attempt: number): void {
  if (typeof message === 'object' && message !== null) pushedAttempts.set(message, attempt);
}

export function historyOf(message: PubSubMessage): History {
  const { publishTime } = message as { publishTime?: Time | null };
  return {
    sentAt: publishTime ? millisecondsOf(publishTime) : undefined,
    attempt: message.deliveryAttempt ?? pushedAttempts.get(message),
  };
}

function millisecondsOf(time: Time): number {
  if (typeof time === 'string') return Date.parse(time);
  if ('getTime' in time) return time.getTime();
  return Number(time.seconds) * 1000 + (time.nanos ?? 0) / 1e6;
}
