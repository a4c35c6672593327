// The service that the W3C validation suite drives: it makes the calls listed in each request.
import { createServer, type IncomingMessage, type Server } from 'node:http';
import { json } from 'node:stream/consumers';
import { extract, inject, TraceContext } from 'trace-carrier';

interface Call {
  url: string;
  arguments: unknown;
}

/** Calls back to `harness`, an origin, and nowhere else. */
export function createService(harness: string): Server {
  async function makeCalls(request: IncomingMessage): Promise<void> {
    // Node joins repeated headers with commas, which makes two traceparents invalid, as HTTP wants.
    const context = extract(request.headers) ?? TraceContext.create();
    for (const call of (await json(request)) as Call[]) {
      if (new URL(call.url).origin !== harness) throw new Error(`${call.url} is not the harness`);
      const response = await fetch(call.url, {
        method: 'POST',
        headers: inject(context.child(), new Headers({ 'content-type': 'application/json' })),
        body: JSON.stringify(call.arguments),
      });
      await response.arrayBuffer();
    }
  }

  return createServer((request, response) => {
    makeCalls(request).then(
      () => response.end(),
      (error: unknown) => response.writeHead(500).end(String(error)),
    );
  });
}
