// A stand-in for an OTLP collector, on loopback. It reads spans that are sent as JSON.
import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { json } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';

const PATIENCE_MS = 20_000;

/** A request for `/exported` is answered once `isComplete` holds, or when patience runs out. */
export async function startCollector(isComplete: (spans) => boolean) {
  const spans = [];
  const server = createServer(async (request, response) => {
    if (request.url === '/v1/traces') {
      const { resourceSpans } = await json(request);
      const scopes = resourceSpans.flatMap(({ scopeSpans }) => scopeSpans);
      spans.push(...scopes.flatMap((scope) => scope.spans));
    }
    if (request.url === '/exported') {
      const deadline = Date.now() + PATIENCE_MS;
      while (!isComplete(spans) && Date.now() < deadline) await sleep(20);
    }
    response.end('{}');
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return {
    spans,
    endpoint: `http://127.0.0.1:${(server.address() as AddressInfo).port}`,
    stop: () => void server.close(),
  };
}
