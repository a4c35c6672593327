// The active context: the one that a wrapped send writes.
import { AsyncResource } from 'node:async_hooks';
import { type Baggage, NO_BAGGAGE } from '../values/baggage.js';
import { expectFunction, expectInstance, expectObject } from '../values/expect.js';
import type { TraceContext } from '../values/trace-context.js';
import { activeTracer } from './built-in-tracer.js';
import { keepingConsumed } from './consumed.js';

/**
 * The active context, if there is one. All copies of the library in a process share it, whether
 * they are imported, required or bundled. A worker thread has its own.
 */
export function current(): TraceContext | undefined {
  return activeTracer().current();
}

/**
 * Calls `fn` with `context` active, in it and in all the asynchronous work that it starts. With
 * `undefined`, `fn` runs in no context.
 */
export function run<T>(context: TraceContext | undefined, fn: () => T): T {
  if (context !== undefined) expectInstance(context, 'context', 'TraceContext');
  expectFunction(fn, 'fn');
  return activeTracer().run(context, keepingConsumed(fn));
}

/**
 * Calls `fn` with these entries added to the active baggage. An entry that is `undefined` is
 * removed. With no active context, the entries still reach the messages that `fn` sends.
 */
export function withBaggage<T>(entries: Record<string, string | undefined>, fn: () => T): T {
  expectObject(entries, 'entries');
  expectFunction(fn, 'fn');
  const tracer = activeTracer();
  const context = tracer.current();

  let baggage: Baggage = context?.baggage ?? tracer.baggageWithoutContext?.() ?? NO_BAGGAGE;
  for (const [key, value] of Object.entries(entries)) {
    baggage = value === undefined ? baggage.unset(key) : baggage.set(key, value);
  }

  if (context) return tracer.run(context.withBaggage(baggage), fn);
  return tracer.runWithBaggage ? tracer.runWithBaggage(baggage, fn) : fn();
}

/**
 * Makes a callback run in the context that is active now. A client calls back from its socket,
 * where the context is that of whichever request happened to open the connection. This does what
 * `AsyncLocalStorage.bind` does, at a fraction of its cost.
 */
export function bindToCaller<This, Args extends unknown[], Result>(
  callback: (this: This, ...args: Args) => Result,
): (this: This, ...args: Args) => Result {
  const caller = new AsyncResource('trace-carrier');
  return function (...args) {
    return caller.runInAsyncScope(callback, this, ...args);
  };
}
