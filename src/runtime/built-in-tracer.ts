// The tracer that is in force until another is installed. It keeps the active context and records
// no spans.
import { AsyncLocalStorage } from 'node:async_hooks';
import { type Baggage, originOf } from '../values/baggage.js';
import type { TraceContext } from '../values/trace-context.js';
import { captureStorages } from './capture.js';
import { shared } from './shared.js';
import type { Tracer } from './tracer.js';
import { warnOnce } from './warnings.js';

/** Where OpenTelemetry's API keeps what has been registered with it. */
const OPENTELEMETRY_API = Symbol.for('opentelemetry.js.api.1');
const globals = globalThis as { [OPENTELEMETRY_API]?: { trace?: object } };

const builtInTracer: Tracer = {
  makesNoLinks: true,
  current: () => shared.storage.getStore(),
  run: (context, fn) => enter(context, undefined, fn),
  handle: (_system, { chosen, baggage }, fn) => enter(chosen, baggage, fn),
  handleBatch: (_system, _arrivals, fn) => enter(undefined, undefined, fn),
  startSend: () => undefined,
  record: () => undefined,
  baggageWithoutContext: () => shared.baggageStorage?.getStore(),
  consumedBaggage() {
    const baggage = shared.storage.getStore()?.baggage ?? shared.baggageStorage?.getStore();
    return baggage && originOf(baggage);
  },
  runWithBaggage: (baggage, fn) => enter(undefined, baggage, fn),
  capture: () => captureStorages(shared.storage, shared.baggageStorage),

  traceStarted() {
    if (globals[OPENTELEMETRY_API]?.trace === undefined) return;
    warnOnce(
      'bridge missing',
      'OpenTelemetry is running, but trace-carrier started a trace of its own, which its spans ' +
        "and its sampler know nothing of. Call useOpenTelemetry() from 'trace-carrier/opentelemetry'.",
    );
  },
};

export function activeTracer(): Tracer {
  return shared.tracer ?? builtInTracer;
}

/** A context holds its own baggage, so `baggage` counts only where there is no context. */
function enter<T>(context: TraceContext | undefined, baggage: Baggage | undefined, fn: () => T): T {
  const { storage } = shared;
  if (context !== undefined) return storage.run(context, fn);
  if (baggage === shared.baggageStorage?.getStore()) return storage.run(undefined, fn);

  // Once it is used, a storage taxes every promise in the process, so this one is made on demand.
  shared.baggageStorage ??= new AsyncLocalStorage();
  return shared.baggageStorage.run(baggage, () => storage.run(undefined, fn));
}
