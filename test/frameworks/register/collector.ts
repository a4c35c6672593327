// Takes spans by OTLP, as JSON, on loopback.
import { once } from 'node:events';
import { createServer } from 'node:http';
import { json } from 'node:stream/consumers';

/** Gives `fn` the variables that send an SDK's spans here, and gives its result with the spans. */
export async function collecting<T>(fn: (env: Record<string, string>) => Promise<T>) {
  const spans = [];
  const server = createServer(async (request, response) => {
    const { resourceSpans } = (await json(request)) as { resourceSpans };
    for (const { scope, spans: ofScope } of resourceSpans.flatMap((each) => each.scopeSpans)) {
      spans.push(...ofScope.map((span) => spanOf(span, scope.name)));
    }
    response.end('{}');
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  try {
    const result = await fn({
      OTEL_EXPORTER_OTLP_ENDPOINT: `http://127.0.0.1:${server.address().port}`,
      OTEL_EXPORTER_OTLP_PROTOCOL: 'http/json',
      OTEL_METRICS_EXPORTER: 'none',
      OTEL_LOGS_EXPORTER: 'none',
    });
    return { ...result, spans };
  } finally {
    server.close().closeAllConnections();
  }
}

function spanOf({ traceId, spanId, parentSpanId, name, kind, status, attributes }, scope) {
  const errorType = attributes.find(({ key }) => key === 'error.type')?.value.stringValue;
  // OTLP counts kinds from 1, and the API from 0.
  return {
    traceId,
    spanId,
    parentId: parentSpanId,
    name,
    scope,
    kind: kind - 1,
    status: status.code,
    errorType,
  };
}
