export { current, run } from './runtime/active.js';
export { defineAdapter, type Adapter } from './messaging/adapter.js';
export { Baggage } from './values/baggage.js';
export type { Getter, Room, Setter } from './carrier/carrier.js';
export type {
  AdapterDefinition,
  Batch,
  Description,
  Gauge,
  Route,
} from './messaging/definition.js';
export type { TraceEvent } from './runtime/events.js';
export type { Mode, Options } from './runtime/options.js';
export { extract, inject } from './carrier/inject.js';
export type { Sender } from './messaging/producer.js';
export { FLAG_RANDOM, FLAG_SAMPLED, TraceContext } from './values/trace-context.js';
export { TraceState } from './values/trace-state.js';
export type { Receipt } from './runtime/tracer.js';
