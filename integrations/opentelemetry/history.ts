// How long a message has waited, and how often it has been delivered.
import type * as otel from '@opentelemetry/api';
import type { History } from '../../src/index.js';
import type { Arrival } from '../../src/tracer-seam.js';

export const AGE = 'trace_carrier.message.age';

/** Any of them may be `undefined`. A message can be as malformed as it likes, and then has none. */
export function historyAttributesOf({ historyOf, message }: Arrival): otel.Attributes {
  let history: History;
  try {
    history = historyOf?.(message) ?? {};
  } catch {
    return {};
  }
  const { sentAt = 0, attempt = 0, isRedelivered } = history;
  const hasTime = Number.isFinite(sentAt) && sentAt > 0;
  const isCounted = Number.isSafeInteger(attempt) && attempt > 0;
  const isRepeated = isRedelivered === true || (isCounted && attempt > 1);
  return {
    // The sender's clock may be ahead of this one.
    [AGE]: hasTime ? Math.max(0, Date.now() - sentAt) / 1000 : undefined,
    'trace_carrier.message.attempt': isCounted ? attempt : undefined,
    'trace_carrier.message.redelivered': isRepeated || undefined,
  };
}
