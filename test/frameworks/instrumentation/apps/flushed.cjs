// For an application whose SDK a flag has started. Its spans go to a collector before it exits.
/* eslint-disable @typescript-eslint/no-require-imports */
const { trace } = require('@opentelemetry/api');

globalThis.telemetry = { exporter: { getFinishedSpans: () => [] }, warnings: [] };

const { exit } = process;
process.exit = async (code) => {
  await trace.getTracerProvider().getDelegate().forceFlush?.();
  exit(code);
};
