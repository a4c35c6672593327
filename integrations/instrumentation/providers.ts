// `registerInstrumentations` hands over the global providers as its own copy of the API sees them. If
// no SDK has started yet, those are placeholders, which an SDK on another copy never fills in.
import type { MeterProvider, TracerProvider } from '@opentelemetry/api';

/** Gives `undefined` for the global provider and for its placeholder. Both are the API's proxy. */
export function ownTracerProvider(provider: TracerProvider): TracerProvider | undefined {
  return 'getDelegateTracer' in provider ? undefined : provider;
}

/** The same for meters. The placeholder gives one and the same meter for every scope. */
export function ownMeterProvider(
  provider: MeterProvider,
  global: MeterProvider,
): MeterProvider | undefined {
  const isPlaceholder =
    provider.getMeter('trace-carrier') === provider.getMeter('trace-carrier', '0');
  return isPlaceholder || provider === global ? undefined : provider;
}
