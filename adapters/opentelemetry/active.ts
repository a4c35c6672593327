// OpenTelemetry's active context.
import * as otel from '@opentelemetry/api';
import { AsyncLocalStorage } from 'node:async_hooks';
import { HandlerContext } from './handler-context.js';

/** The key under which the SDK's `suppressTracing` leaves its mark. */
const SUPPRESSED = otel.createContextKey('OpenTelemetry SDK Context Key SUPPRESS_TRACING');

const { ROOT_CONTEXT } = otel;
const FRESH = new HandlerContext(ROOT_CONTEXT, undefined);
const FRESH_AND_SUPPRESSED = FRESH.setValue(SUPPRESSED, true);

/** Without an SDK the API has no context manager and forgets every context. This one stands in. */
const standIn = new AsyncLocalStorage<otel.Context>();

export function activeContext(): otel.Context {
  const active = otel.context.active();
  return active === ROOT_CONTEXT ? (standIn.getStore() ?? active) : active;
}

/** Calls `fn` with `context` active. */
export function within<T>(context: otel.Context, fn: () => T): T {
  return otel.context.with(context, () => {
    // Sentry's and dd-trace's managers give back a copy, so any context but the root shows one.
    const hasManager = otel.context.active() !== ROOT_CONTEXT;
    // Once used, a storage taxes every promise in the process, so the stand-in is a last resort.
    if (hasManager || activeContext() === context) return fn();
    return standIn.run(context, fn);
  });
}

export function isSuppressed(context: otel.Context): boolean {
  return context.getValue(SUPPRESSED) === true;
}

/** Of the context in which a consumer happens to be called, only suppression carries over. */
export function freshContext(ambient: otel.Context): otel.Context {
  return isSuppressed(ambient) ? FRESH_AND_SUPPRESSED : FRESH;
}
