// What every application is made of: requests, a handler, and a report of the spans.
/* eslint-disable @typescript-eslint/no-require-imports */
const { context, propagation, ROOT_CONTEXT, trace } = require('@opentelemetry/api');
const { randomUUID } = require('node:crypto');
const { setTimeout: sleep } = require('node:timers/promises');
const { inspect } = require('node:util');

const tracer = trace.getTracer('app');
const deliveries = [];

class Refusal extends Error {
  name = 'Refusal';
}

// Some clients leave an async handler's rejection to the process.
process.on('unhandledRejection', (error) => {
  if (!(error instanceof Refusal)) throw error;
});

/** Runs `fn` in a new trace, whose root span and baggage are named for the request. */
function request(name, fn) {
  const baggage = propagation.createBaggage({ request: { value: name } });
  const start = propagation.setBaggage(ROOT_CONTEXT, baggage);
  return tracer.startActiveSpan(name, {}, start, async (span) => {
    try {
      return await fn();
    } finally {
      span.end();
    }
  });
}

const timesHandled = (body) => deliveries.filter((each) => each.body === body).length;

/** Handles a body, which is its request's name. One that ends in "fails" is refused once. */
async function handle(body, headers) {
  await sleep(5);
  const baggage = propagation.getBaggage(context.active())?.getEntry('request')?.value;
  tracer.startSpan(`work on ${body}`).end();
  const hasContext = inspect(headers, { depth: 5 }).includes('traceparent');
  deliveries.push({ body, baggage, hasContext });
  if (body.endsWith('fails') && timesHandled(body) === 1) throw new Refusal(body);
}

async function until(what, isTrue) {
  for (const deadline = Date.now() + 30_000; !(await isTrue()); await sleep(10)) {
    if (Date.now() > deadline) throw new Error(`gave up waiting for ${what}`);
  }
}

/** Calls `open` at the first use, and again at the first use after it has called `forget`. */
function lazily(open) {
  let opened;
  return () => (opened ??= open(() => (opened = undefined)));
}

/** Prints the spans and the rest as one line of JSON, and ends the process. */
async function report(rest) {
  await sleep(100);
  const { exporter, warnings } = globalThis.telemetry;
  const spans = exporter.getFinishedSpans().map((span) => ({
    ...span.spanContext(),
    parentId: span.parentSpanContext?.spanId,
    name: span.name,
    kind: span.kind,
    scope: span.instrumentationScope.name,
    status: span.status.code,
    errorType: span.attributes['error.type'],
  }));
  const line = JSON.stringify({ spans, deliveries, warnings, ...rest });
  process.stdout.write(`${line}\n`, () => process.exit(0));
}

module.exports = {
  handle,
  lazily,
  report,
  request,
  sleep,
  timesHandled,
  until,
  ignore: () => undefined,
  /** Unlike `events.once`, this does not reject at an `error` event. */
  next: (emitter, event) => new Promise((resolve) => emitter.once(event, resolve)),
  uniqueName: () => `test-${randomUUID().slice(0, 13)}`,
};
