// What the span of a refused message says beside its `error.type`.
import type { Description } from '../../src/index.js';

/** `isRequeued` is what the application asked for. A broker may still stop at its delivery limit. */
export function requeued(isRequeued: boolean): Description['attributes'] {
  return { 'trace_carrier.message.requeued': isRequeued };
}
