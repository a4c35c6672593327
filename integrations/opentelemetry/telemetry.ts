// Where spans and metrics go. A global provider may be registered, or replaced, at any time.
import * as otel from '@opentelemetry/api';
import { reportThrown } from '../../src/tracer-seam.js';
import { SCHEMA_URL } from './attributes.js';
import { registered } from './globals.js';
import { Metrics } from './metrics.js';
import type { BridgeSettings } from './options.js';

const SCOPE = 'trace-carrier';

export class Telemetry {
  #tracerProvider: otel.TracerProvider | undefined;
  #tracer: otel.Tracer | undefined;
  #meterProvider: otel.MeterProvider | undefined;
  #metrics: Metrics | undefined;

  constructor(readonly settings: BridgeSettings) {}

  /** Gives `undefined` if spans are switched off, or if no SDK is registered. */
  tracer(): otel.Tracer | undefined {
    if (!this.settings.spans) return undefined;
    const provider = this.settings.tracerProvider ?? registered().trace;
    if (provider !== this.#tracerProvider) {
      this.#tracer = provider?.getTracer(SCOPE, undefined, { schemaUrl: SCHEMA_URL });
      this.#tracerProvider = provider;
    }
    return this.#tracer;
  }

  /** Gives `undefined` if metrics are switched off, or if nothing would collect them. */
  metrics(): Metrics | undefined {
    if (!this.settings.metrics) return undefined;
    const provider = this.settings.meterProvider ?? registered().metrics;
    if (provider !== this.#meterProvider) {
      this.#meterProvider = provider;
      this.#metrics = provider && metricsOf(provider);
    }
    return this.#metrics;
  }
}

function metricsOf(provider: otel.MeterProvider): Metrics | undefined {
  try {
    const meter = provider.getMeter(SCOPE, undefined, { schemaUrl: SCHEMA_URL });
    return meter === otel.createNoopMeter() ? undefined : new Metrics(meter);
  } catch (error) {
    reportThrown({}, 'metrics', error);
    return undefined;
  }
}
