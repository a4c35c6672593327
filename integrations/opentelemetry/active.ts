// OpenTelemetry's active context.
import * as otel from '@opentelemetry/api';
import { AsyncLocalStorage } from 'node:async_hooks';
import { registered } from './globals.js';
import { HandlerContext } from './handler-context.js';

/** The key under which the SDK's `suppressTracing` leaves its mark. */
const SUPPRESSED = otel.createContextKey('OpenTelemetry SDK Context Key SUPPRESS_TRACING');

const { ROOT_CONTEXT } = otel;

/** What a handler's context is built on, in place of the one in which the client calls back. */
export const FRESH: otel.Context = new HandlerContext(ROOT_CONTEXT);
export const FRESH_AND_SUPPRESSED: otel.Context = FRESH.setValue(SUPPRESSED, true);

/** Without an SDK the API has no context manager and forgets every context. This one stands in. */
export const standIn: AsyncLocalStorage<otel.Context> = new AsyncLocalStorage();

export function activeContext(): otel.Context {
  const active = registered().context?.active() ?? ROOT_CONTEXT;
  return active === ROOT_CONTEXT ? (standIn.getStore() ?? active) : active;
}

/** Calls `fn` with `context` active. */
export function within<T>(context: otel.Context, fn: () => T): T {
  const manager = registered().context;
  if (manager) return manager.with(context, fn);
  // Once used, a storage taxes every promise in the process, so the stand-in is a last resort.
  return activeContext() === context ? fn() : standIn.run(context, fn);
}

export function isSuppressed(context: otel.Context): boolean {
  return context.getValue(SUPPRESSED) === true;
}
