// The real metrics SDK, registered for one test at a time.
import { metrics, trace } from '@opentelemetry/api';
import { MeterProvider, MetricReader } from '@opentelemetry/sdk-metrics';

export const SEND_DURATION = 'messaging.client.operation.duration';
export const PROCESS_DURATION = 'messaging.process.duration';
export const SENT = 'messaging.client.sent.messages';
export const CONSUMED = 'messaging.client.consumed.messages';
export const LOSSES = 'trace_carrier.context.losses';

class ReaderOnDemand extends MetricReader {
  async onShutdown() {}
  async onForceFlush() {}
}

/** The caller undoes this with `metrics.disable()`. */
export function registerMeters() {
  const reader = new ReaderOnDemand();
  /** For each duration, the id of the span that an exemplar of it would point at. */
  const exemplars = { [SEND_DURATION]: [], [PROCESS_DURATION]: [] };
  const views = Object.entries(exemplars).map(([instrumentName, ids]) => {
    function process(attributes, context) {
      ids.push(trace.getSpanContext(context)?.spanId);
      return attributes;
    }
    return { instrumentName, attributesProcessors: [{ process }] };
  });
  metrics.setGlobalMeterProvider(new MeterProvider({ readers: [reader], views }));

  /** Every metric that has been recorded, by its name. */
  async function collect() {
    const { scopeMetrics } = (await reader.collect()).resourceMetrics;
    const all = scopeMetrics.flatMap(({ scope, metrics }) =>
      metrics.map((metric) => ({ ...metric, scope })),
    );
    return Object.fromEntries(all.map((metric) => [metric.descriptor.name, metric]));
  }

  /** The time series of a metric. `count` is a counter's sum, or a histogram's number of values. */
  async function series(name) {
    const points = (await collect())[name]?.dataPoints ?? [];
    return points.map(({ attributes, value }) => ({ attributes, count: value.count ?? value }));
  }

  /** The counts of a metric by `error.type`, and under `ok` those that have none. */
  async function outcomes(name) {
    const counts = {};
    for (const { attributes, count } of await series(name)) {
      const outcome = attributes['error.type'] ?? 'ok';
      counts[outcome] = (counts[outcome] ?? 0) + count;
    }
    return counts;
  }

  /** The counts of lost contexts, by reason. */
  async function losses() {
    const counts = {};
    for (const { attributes, count } of await series(LOSSES)) {
      const reason = attributes['trace_carrier.reason'];
      counts[reason] = (counts[reason] ?? 0) + count;
    }
    return counts;
  }

  return { collect, series, outcomes, losses, exemplars };
}
