// Next.js calls this once in each runtime, before the first request.
export async function register() {
  if (process.env.NEXT_RUNTIME !== 'nodejs') return;
  const { NodeTracerProvider } = await import('@opentelemetry/sdk-trace-node');
  const { useOpenTelemetry } = await import('trace-carrier/opentelemetry');
  const { printSpans } = await import('../support/spans.ts');

  new NodeTracerProvider({ spanProcessors: [printSpans] }).register();
  useOpenTelemetry();
}
