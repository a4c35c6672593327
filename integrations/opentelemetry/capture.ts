// Enters OpenTelemetry's context with no callback around it, for the body of a loop.
import type * as otel from '@opentelemetry/api';
import { AsyncLocalStorage } from 'node:async_hooks';
import { captureStorages, type Enter } from '../../src/tracer-seam.js';
import { standIn } from './active.js';
import { registered } from './globals.js';

interface Manager extends Pick<otel.ContextManager, 'active'> {
  /** From SDK 2.12 on. */
  attach?: (context: otel.Context) => { dispose(): void };
  /** The private store of the earlier releases, and of Sentry's managers. */
  _asyncLocalStorage?: unknown;
}

export function capture(): Enter | undefined {
  const manager: Manager | undefined = registered().context;
  if (manager === undefined) return captureStorages(standIn);
  if (typeof manager.attach === 'function') return attaching(manager, manager.active());
  const storage = manager._asyncLocalStorage;
  return storage instanceof AsyncLocalStorage ? captureStorages(storage) : undefined;
}

function attaching(manager: Manager, context: otel.Context): Enter {
  return () => {
    const token = manager.attach?.(context);
    return () => {
      // A generator around the loop is resumed by its caller, whose context must stay as it is.
      if (manager.active() === context) token?.dispose();
    };
  };
}
