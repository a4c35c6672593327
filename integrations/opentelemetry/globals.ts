// What an SDK has registered. The API's own getters ignore whatever was registered through an older
// copy of it, such as 1.9 beside 1.10. Nothing here is newer than 1.4, so any copy will do.
import type * as otel from '@opentelemetry/api';

interface Registered {
  readonly context?: otel.ContextManager;
  readonly trace?: otel.TracerProvider;
  readonly metrics?: otel.MeterProvider;
  readonly propagation?: otel.TextMapPropagator;
}

/** Every copy of the API keeps the same object under this key. */
const KEY = Symbol.for('opentelemetry.js.api.1');
const NOTHING: Registered = {};

export function registered(): Registered {
  return (globalThis as { [KEY]?: Registered })[KEY] ?? NOTHING;
}
