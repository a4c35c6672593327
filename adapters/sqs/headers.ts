// Without raw delivery, SNS sends a JSON document that holds the message and its attributes.
import type { TraceEvent } from '../../src/index.js';

/** SNS writes the type first. The margin is for emulators that do not. */
const HEAD_LENGTH = 256;
const NOTIFICATION = /^\s*\{[^{]*"Type"\s*:\s*"Notification"/;

/** The attributes inside a body that is an SNS envelope. No other body is parsed. */
export function envelopeAttributes(
  body: unknown,
  report: (event: TraceEvent) => void,
): object | undefined {
  if (typeof body !== 'string' || !NOTIFICATION.test(body.slice(0, HEAD_LENGTH))) return undefined;
  let reason = "the SNS envelope's attributes are not an object";
  try {
    const attributes =
      (JSON.parse(body) as { MessageAttributes?: unknown }).MessageAttributes ?? {};
    if (typeof attributes === 'object' && !Array.isArray(attributes)) return attributes;
  } catch {
    reason = 'the SNS envelope is not valid JSON';
  }
  report({ type: 'invalid', field: 'body', reason });
  return undefined;
}
