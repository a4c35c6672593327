import type { MeterProvider, TracerProvider } from '@opentelemetry/api';
import * as otel from '@opentelemetry/api';
import {
  InstrumentationBase,
  type InstrumentationModuleDefinition,
} from '@opentelemetry/instrumentation';
import { createRoot, type Root } from '../../src/kit.js';
import { type OpenTelemetryOptions, useOpenTelemetry } from '../opentelemetry/index.js';
import { splitConfig, type TraceCarrierConfig } from './config.js';
import { moduleDefinitionOf, Patcher } from './modules.js';
import { PACKAGES } from './packages.js';
import { ownMeterProvider, ownTracerProvider } from './providers.js';

export type { TraceCarrierConfig } from './config.js';

const VERSION = '0.3.0';

/**
 * Traces every client that the process makes, with no change to the application. It hands them to
 * the wrappers of the other entry points, and calls `useOpenTelemetry`.
 *
 * A package of an unexpected shape is left alone, with one warning. With amqplib before 0.10, it
 * turns on Bluebird's `asyncHooks`.
 *
 * While OpenTelemetry's own instrumentation is on the same client, spans are doubled, and so are
 * kafkajs's metrics. `spans: false` and `metrics: false` leave only theirs.
 */
export class TraceCarrierInstrumentation extends InstrumentationBase<TraceCarrierConfig> {
  readonly #root: Root = createRoot();
  readonly #patcher: Patcher = new Patcher(PACKAGES, this.#root.options);
  #isEnabled = false;
  #bridgeOptions: OpenTelemetryOptions = {};
  /** The providers that it was registered with, where those are not the global ones. */
  readonly #providers: OpenTelemetryOptions = {};
  #undoBridge: (() => void) | undefined;

  constructor(config: TraceCarrierConfig = {}) {
    // The base class would enable it before the fields above exist.
    super('trace-carrier', VERSION, { enabled: false });
    this.setConfig(config);
    if (config.enabled !== false) this.enable();
  }

  protected init(): InstrumentationModuleDefinition[] {
    return PACKAGES.map((each) => moduleDefinitionOf(each, () => this.#patcher));
  }

  override setConfig(config: TraceCarrierConfig = {}): void {
    // The base class's constructor calls this before the fields exist.
    if (!(#root in this)) return super.setConfig(config);

    // This throws for any mistake, and so comes before the first change.
    const { wrappers, bridge } = splitConfig(config);
    super.setConfig(config);
    this.#root.setOptions(wrappers);
    this.#bridgeOptions = bridge;
    if (this.#undoBridge) this.#installBridge();
  }

  override setTracerProvider(provider: TracerProvider): void {
    super.setTracerProvider(provider);
    this.#setProviders({ tracerProvider: ownTracerProvider(provider) });
  }

  override setMeterProvider(provider: MeterProvider): void {
    super.setMeterProvider(provider);
    const global = otel.metrics.getMeterProvider();
    this.#setProviders({ meterProvider: ownMeterProvider(provider, global) });
  }

  override enable(): void {
    if (this.#undoBridge === undefined) {
      this.#installBridge();
      this.#patcher.watchCommonJs();
    }
    this.#setEnabled(true);
    super.enable();
  }

  /**
   * The clients that it wrapped pass every call through. The hooks stay, so that `enable` also covers
   * the clients that are made meanwhile. So does the bridge, for the clients that are wrapped by hand.
   */
  override disable(): void {
    this.#setEnabled(false);
  }

  override isEnabled(): boolean {
    return this.#isEnabled;
  }

  #setEnabled(isEnabled: boolean): void {
    this.#isEnabled = isEnabled;
    this.#root.setEnabled(isEnabled);
  }

  /** The bridge is installed anew only if it must be, since that goes over a call made by hand. */
  #setProviders(providers: OpenTelemetryOptions): void {
    const names = Object.keys(providers) as (keyof OpenTelemetryOptions)[];
    if (names.every((name) => providers[name] === this.#providers[name])) return;
    Object.assign(this.#providers, providers);
    if (this.#undoBridge) this.#installBridge();
  }

  #installBridge(): void {
    const undo = useOpenTelemetry({ ...this.#providers, ...this.#bridgeOptions });
    this.#undoBridge?.();
    this.#undoBridge = undo;
  }
}
