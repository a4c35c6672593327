import { expectFunction, expectInstance } from '../values/expect.js';
import { shared } from './shared.js';
import type { TraceContext } from '../values/trace-context.js';

/** The active context, if there is one. */
export function current(): TraceContext | undefined {
  return shared.tracer ? shared.tracer.current() : shared.storage.getStore();
}

/** Calls `fn` with `context` active, in it and in all the asynchronous work that it starts. */
export function run<T>(context: TraceContext | undefined, fn: () => T): T {
  if (context !== undefined) expectInstance(context, 'context', 'TraceContext');
  expectFunction(fn, 'fn');
  return shared.tracer ? shared.tracer.run(context, fn) : shared.storage.run(context, fn);
}
