import { activeTracer } from './built-in-tracer.js';

/**
 * For work that goes on after a message's handler has returned. Call it while the handler runs. The
 * message's span then stays open until the returned function is called, with an error if there was one.
 */
export function holdSpan(message: object): (error?: unknown) => void {
  return activeTracer().hold?.(message) ?? ignore;
}

function ignore(): void {}
