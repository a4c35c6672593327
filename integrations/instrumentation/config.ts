import type { Options } from '../../src/index.js';
import { createRoot } from '../../src/kit.js';
import { type OpenTelemetryOptions, useOpenTelemetry } from '../opentelemetry/index.js';

/** The options of the wrappers and those of `useOpenTelemetry`, in a plain object. */
export interface TraceCarrierConfig extends Omit<Options, 'enabled'>, OpenTelemetryOptions {
  /**
   * With `false`, nothing is traced until `enable` is called. `registerInstrumentations` and `NodeSDK`
   * call that on all that they are given, so leave it out of their list to keep it off. Default `true`.
   */
  enabled?: boolean;
}

const BRIDGE_OPTIONS: Record<keyof OpenTelemetryOptions, true> = {
  spans: true,
  metrics: true,
  errorDetails: true,
  maxSpansPerSend: true,
  relation: true,
  attributes: true,
  tracerProvider: true,
  meterProvider: true,
};

interface SplitConfig {
  wrappers: Options;
  bridge: OpenTelemetryOptions;
}

/** Throws if either part has a mistake. */
export function splitConfig(config: TraceCarrierConfig): SplitConfig {
  // The two parts are copies, which would lose an inherited option such as a `mode` method.
  const prototype = Object.getPrototypeOf(config) as object | null;
  if (prototype !== null && Object.getPrototypeOf(prototype) !== null) {
    throw new TypeError("trace-carrier: the instrumentation's config must be a plain object");
  }

  const wrappers: Record<string, unknown> = {};
  const bridge: Record<string, unknown> = {};
  for (const [name, value] of Object.entries(config)) {
    if (Object.hasOwn(BRIDGE_OPTIONS, name)) bridge[name] = value;
    else if (name !== 'enabled') wrappers[name] = value;
  }
  check({ wrappers, bridge });
  return { wrappers, bridge };
}

/** Each part is tried on what will take it. Nothing runs in between, so the trial has no effect. */
function check({ wrappers, bridge }: SplitConfig): void {
  createRoot(wrappers);
  const undo = useOpenTelemetry(bridge);
  undo();
}
