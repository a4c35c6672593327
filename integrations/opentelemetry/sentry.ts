// Sentry, as a provider of OpenTelemetry's API, keeps notes of its own in a span's tracestate.
import { registered } from './globals.js';

/** Sentry takes a parent with flags 00 for undecided, unless this member is `1`. */
export const SENTRY_NOT_SAMPLED = 'sentry.sampled_not_recording';

/** These keys are not valid in a header, and are not meant for one. */
export function isSentrysNote(key: unknown): boolean {
  return typeof key === 'string' && key.startsWith('sentry.');
}

export function isSentryTracing(): boolean {
  return registered().propagation?.fields().includes('sentry-trace') ?? false;
}
