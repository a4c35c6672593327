// Runs each route from a producer to a consumer on a topic of its own, and prints the spans.
const { setTimeout: sleep } = require('node:timers/promises');
const { ROOT_CONTEXT, trace } = require('@opentelemetry/api');
const { exporter, warnings } = require('./sdk.cjs');

const { brokers, topics, requests } = JSON.parse(process.env.SHOP);
const tracer = trace.getTracer('shop');
const uncaught = [];

class Refusal extends Error {
  name = 'Refusal';
}

// Most of these clients leave a handler's error to the process.
process.on('uncaughtException', (error) => {
  if (!(error instanceof Refusal)) uncaught.push(error.stack);
});

function inNewTrace(name, fn) {
  return tracer.startActiveSpan(name, {}, ROOT_CONTEXT, async (span) => {
    try {
      return await fn();
    } finally {
      span.end();
    }
  });
}

async function until(isTrue) {
  const deadline = Date.now() + 30_000;
  while (!isTrue() && Date.now() < deadline) await sleep(10);
}

/** Calls `open` at the first use, and so in the first request's trace. */
function lazily(open) {
  let opened;
  return () => (opened ??= open());
}

/**
 * A route has `sender`, which gives a function that sends a request's name, and `receive`. The sender
 * calls `sent` where the client calls back about the message, if it does.
 */
async function runRoute(title, { sender, receive }) {
  const topic = topics[title];
  const mark = (name) => tracer.startSpan(`${title}: ${name}`).end();
  const handled = new Set();

  /** The request "throws" fails at once, and "rejects" after a while. */
  function handle(value) {
    const request = String(value);
    const finish = () => {
      mark(`work on ${request}`);
      handled.add(request);
      if (request === 'throws' || request === 'rejects') throw new Refusal(request);
    };
    return request === 'throws' ? finish() : sleep(2).then(finish);
  }

  const place = { brokers, topic, handle, lazily, sent: (request) => mark(`sent ${request}`) };
  const send = sender(place);
  await Promise.all([
    inNewTrace(`${title}: start`, () => receive(place)),
    ...requests.map((request) => inNewTrace(`${title}: ${request}`, () => send(request))),
  ]);
  await until(() => handled.size === requests.length);
}

module.exports = async function run(routes) {
  const titles = Object.keys(topics);
  const outcomes = await Promise.allSettled(titles.map((title) => runRoute(title, routes[title])));
  for (const { reason } of outcomes) if (reason) uncaught.push(reason.stack);
  // A span that is doubled may end a little after the one that was waited for.
  await sleep(200);

  const spans = exporter.getFinishedSpans().map((span) => ({
    name: span.name,
    id: span.spanContext().spanId,
    parentId: span.parentSpanContext?.spanId,
    operation: span.attributes['messaging.operation.type'],
    topic: span.attributes['messaging.destination.name'],
    group: span.attributes['messaging.consumer.group.name'],
    error: span.status.code === 2 ? span.attributes['error.type'] : undefined,
  }));
  // librdkafka's threads would hold up `process.exit`. The differential tests check how a process ends.
  process.stdout.write(JSON.stringify({ spans, warnings, uncaught }), () =>
    process.kill(process.pid),
  );
};
