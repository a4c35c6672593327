import { SpanKind, trace } from '@opentelemetry/api';
import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { text } from 'node:stream/consumers';
import type { Publish } from './pipeline.js';

/** Serves one `POST /orders` on loopback, makes that request, and publishes its body. */
export async function postOrder(publish: Publish): Promise<void> {
  const server = createServer((request, response) => {
    // The span that OpenTelemetry's HTTP instrumentation or a web framework would make.
    const options = { kind: SpanKind.SERVER };
    void trace.getTracer('shop').startActiveSpan('POST /orders', options, async (span) => {
      await publish(await text(request));
      response.writeHead(202, { connection: 'close' }).end();
      span.end();
    });
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  try {
    const { port } = server.address() as AddressInfo;
    await fetch(`http://127.0.0.1:${port}/orders`, { method: 'POST', body: 'one teapot' });
  } finally {
    server.close();
  }
}
