// What a process span says of its message's past.
import { expect } from '@jest/globals';

export const AGE = 'trace_carrier.message.age';

export const historyIn = ({ attributes }) => ({
  age: attributes[AGE],
  attempt: attributes['trace_carrier.message.attempt'],
  redelivered: attributes['trace_carrier.message.redelivered'],
  requeued: attributes['trace_carrier.message.requeued'],
});

/** Matches the age of a message that was sent at `sentAt`, and handled between `since` and now. */
export function ageOf(sentAt, since = sentAt) {
  const [least, most] = [since, Date.now()].map((time) => (time - sentAt) / 1000);
  // `closeTo` allows half of a power of ten. The further millisecond is for rounding.
  return expect.closeTo((least + most) / 2, -Math.log10(most - least + 0.002));
}
