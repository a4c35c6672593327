// What the OpenTelemetry bridge needs in order to be the tracer. This is no entry point of the
// package, and no adapter may import it.
export { findDelivery, keepDelivery } from './messaging/receive/deliveries.js';
export { captureStorages, type Enter } from './runtime/capture.js';
export type { Delivery } from './runtime/delivery.js';
export { report, reportThrown } from './runtime/events.js';
export { ask, FAILED } from './runtime/option-functions.js';
export {
  assignOptions,
  BOOLEAN,
  either,
  FUNCTION,
  objectWith,
  oneOf,
  SIZE,
} from './runtime/option-rules.js';
export { shared } from './runtime/shared.js';
export type { Arrival, Sending, SendSize, Tracer } from './runtime/tracer.js';
export { encodeValue, isKey, membersByKey, valueOf } from './values/baggage-grammar.js';
export { baggageForNewTrace, baggageText, NO_BAGGAGE, originOf } from './values/baggage.js';
export { isObject } from './values/objects.js';
export { NO_TRACE_STATE } from './values/trace-state.js';
export { isSpanId, isTraceId } from './values/traceparent-grammar.js';
export { isMember, keyOf, MAX_MEMBERS } from './values/tracestate-grammar.js';
