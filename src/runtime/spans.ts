// What a framework on top of a wrapped client can add to that client's spans. Without a tracer,
// these functions do nothing.
import { activeTracer } from './built-in-tracer.js';
import type { Description } from './tracer.js';

/**
 * For work that goes on after a message's handler has returned. Call it while the handler runs. The
 * message's span gets the attributes, and stays open until the returned function is called, with an
 * error if there was one.
 */
export function holdSpan(
  message: object,
  attributes?: Description['attributes'],
): (error?: unknown) => void {
  return activeTracer().hold?.(message, attributes) ?? ignore;
}

/** Calls `fn`. The spans of the sends that it makes, now or later, get these attributes. */
export function withSendAttributes<T>(attributes: Description['attributes'], fn: () => T): T {
  const tracer = activeTracer();
  return tracer.runWithSendAttributes ? tracer.runWithSendAttributes(attributes, fn) : fn();
}

function ignore(): void {}

/** Records a failure for a message whose handler is running, as when it is refused with a nack. */
export function failSpan(message: unknown, errorType: string): void {
  activeTracer().markFailed?.(message, errorType);
}

/** Whether `failSpan` and `holdSpan` have any effect now. */
export function recordsSpans(): boolean {
  return activeTracer().markFailed !== undefined;
}
