// The instrumentation's config, from environment variables.
import type { FormatName } from '../../src/index.js';
import type { TraceCarrierConfig } from '../instrumentation/index.js';

/** From OpenTelemetry's name of a propagator to the nearest format. */
const FORMATS = new Map<string, FormatName>([
  ['b3', 'b3'],
  ['b3multi', 'b3'],
  ['jaeger', 'jaeger'],
  ['xray', 'xray'],
]);

/** The options themselves are checked by the instrumentation. */
export function configFrom(environment: NodeJS.ProcessEnv): TraceCarrierConfig {
  const options: unknown = JSON.parse(environment.TRACE_CARRIER_OPTIONS?.trim() || '{}');
  if (typeof options !== 'object' || options === null || Array.isArray(options)) {
    throw new TypeError('it must be a JSON object');
  }

  const propagators = environment.OTEL_PROPAGATORS?.toLowerCase().split(',') ?? [];
  const formats = new Set(propagators.flatMap((name) => FORMATS.get(name.trim()) ?? []));
  return formats.size > 0 ? { writeFormats: [...formats], ...options } : options;
}
