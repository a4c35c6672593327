// One message through RabbitMQ, Kafka and SQS: `npm run demo:brokers`.
// The clients and their handlers are in support/pipeline.ts.
import { current, run, TraceContext, TraceState } from 'trace-carrier';
import { relayOrder } from './support/pipeline.js';

const first = TraceContext.create({ random: false }).child({
  traceState: TraceState.parse('shop=eu-1,tier=gold'),
});
let last: TraceContext | undefined;

function show(where: string): void {
  last = current();
  console.log(`${where.padEnd(16)}  ${last?.traceId}  ${last?.traceState.serialize()}`);
}

console.log(`${''.padEnd(16)}  ${'trace id'.padEnd(32)}  tracestate`);
await relayOrder(
  (publish) =>
    run(first, () => {
      show('sender');
      return publish('one teapot');
    }),
  (broker) => show(`${broker} handler`),
);

if (
  last?.traceId !== first.traceId ||
  last.traceState.serialize() !== first.traceState.serialize()
) {
  throw new Error('the trace did not come through');
}
console.log("\nThe last handler has the sender's trace id and tracestate.");
