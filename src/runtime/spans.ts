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
export function failSpan(
  message: unknown,
  errorType: string,
  attributes?: Description['attributes'],
): void {
  activeTracer().markFailed?.(message, errorType, attributes);
}

/**
 * Fails the span of the message that is being handled, for an error that your code has caught. It
 * works in any handler and in the body of a `withMessages` loop, and does nothing outside those.
 */
export function recordError(error: unknown): void {
  activeTracer().recordError?.(error);
}

/** Whether a message's age and attempt are recorded, for a client that has to ask for those. */
export function recordsHistory(): boolean {
  return activeTracer().recordsHistory?.() ?? false;
}

/** Fails the message's span and ends it now, as when a client stops waiting for its handler. */
export function abandonSpan(message: unknown, errorType: string): void {
  failSpan(message, errorType);
  activeTracer().abandon?.(message);
}

/** Whether `failSpan` and `holdSpan` have any effect now. */
export function recordsSpans(): boolean {
  return activeTracer().markFailed !== undefined;
}
