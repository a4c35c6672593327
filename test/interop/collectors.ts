// Loopback stand-ins for the Datadog agent and for Sentry's server. The tracers are real, and what
// they export ends here, as spans of one shape.
import { once } from 'node:events';
import { createServer } from 'node:http';
import { buffer } from 'node:stream/consumers';
import { gunzipSync } from 'node:zlib';
import { requirePeerPackage } from './install.js';

async function collector(spansIn) {
  const spans = [];
  const server = createServer(async (request, response) => {
    const sent = await buffer(request);
    const body = request.headers['content-encoding'] === 'gzip' ? gunzipSync(sent) : sent;
    spans.push(...spansIn(body, request.url));
    response.end('{}');
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return {
    spans,
    host: `127.0.0.1:${server.address().port}`,
    close() {
      server.close();
      server.closeAllConnections();
    },
  };
}

const hex = (id: bigint | number) => id.toString(16).padStart(16, '0');

/** The first span of a chunk holds the upper half of the trace id, and the sampling decision. */
function datadogSpans(chunk) {
  const upperHalf = chunk[0].meta['_dd.p.tid'] ?? hex(0);
  const sampled = chunk[0].metrics._sampling_priority_v1 > 0;
  return chunk.map((span) => ({
    name: span.resource,
    kind: span.meta['span.kind']?.toUpperCase(),
    traceId: upperHalf + hex(span.trace_id),
    spanId: hex(span.span_id),
    parentId: span.parent_id ? hex(span.parent_id) : undefined,
    sampled,
    component: span.meta.component,
    hasFailed: Boolean(span.error),
  }));
}

/** dd-trace exports the traces that are not sampled too, and leaves it to the agent to drop them. */
export async function datadogAgent() {
  const { decode } = requirePeerPackage('@msgpack/msgpack');
  const agent = await collector((body, path) => {
    if (path !== '/v0.4/traces') return [];
    return decode(body, { useBigInt64: true }).flatMap(datadogSpans);
  });
  const settings = {
    DD_TRACE_AGENT_URL: `http://${agent.host}`,
    DD_TRACE_FLUSH_INTERVAL: '0',
    DD_TRACE_STARTUP_LOGS: 'false',
    DD_INSTRUMENTATION_TELEMETRY_ENABLED: 'false',
    DD_REMOTE_CONFIGURATION_ENABLED: 'false',
    DD_CRASHTRACKING_ENABLED: 'false',
  };
  return { ...agent, settings };
}

/** Sentry 9 sends a transaction with its child spans inside, and Sentry 11 a list of spans. */
function sentrySpans(item) {
  if (item.type !== 'transaction' || !item.contexts) return item.items ?? [];
  const children = item.spans.map((span) => ({ ...span, name: span.description }));
  return [...children, { ...item.contexts.trace, name: item.transaction }];
}

/** Sentry exports sampled spans only. */
export async function sentryServer() {
  const server = await collector((envelope) => {
    const lines = envelope.toString().split('\n').filter(Boolean);
    const spans = lines.flatMap((line) => sentrySpans(JSON.parse(line)));
    return spans.map((span) => ({
      name: span.name,
      traceId: span.trace_id,
      spanId: span.span_id,
      parentId: span.parent_span_id,
      sampled: true,
    }));
  });
  return { ...server, settings: { SENTRY_DSN: `http://key@${server.host}/1` } };
}
