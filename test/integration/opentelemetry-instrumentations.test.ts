// Both at once: a wrapped client that OpenTelemetry's own instrumentation has patched too.
import { beforeAll, describe, expect, test } from '@jest/globals';
import { SpanKind } from '@opentelemetry/api';
import { transpile } from './opentelemetry/build.js';
import { runNode } from './opentelemetry/node.js';

let folder;
beforeAll(async () => {
  folder = await transpile('cjs');
});

function labelOf({ name, scope, kind }) {
  if (scope === 'app') return name;
  const role = { [SpanKind.PRODUCER]: 'send', [SpanKind.CONSUMER]: 'process' }[kind];
  return `${scope === 'trace-carrier' ? 'our' : 'their'} ${role}`;
}

// From the root to each leaf. On amqplib and kafkajs theirs writes last, and on SQS ours does.
const doubled = [
  'request > our send',
  'request > their send > our process > work',
  'request > their send > their process',
];
const nested = ['request > their send > our send > our process > work'];
const theirs = ['request > their send > their process', 'request > their send > work'];

describe.each([
  [{ spans: true }, { amqplib: doubled, kafkajs: doubled, sqs: nested }],
  [{ spans: false }, { amqplib: theirs, kafkajs: theirs, sqs: ['request > their send > work'] }],
])('with %j', (options, expected) => {
  let reports;
  beforeAll(async () => {
    const args = ['--require', `${folder}/instrumentations.js`, `${folder}/instrumented.js`];
    reports = JSON.parse(await runNode([...args, JSON.stringify(options)]));
  });

  describe.each(Object.keys(expected))('%s', (client) => {
    test("a message has exactly one traceparent, a producer's in the request's trace", () => {
      const { wire, spans } = reports[client];
      const producers = spans
        .filter(({ kind }) => kind === SpanKind.PRODUCER)
        .map(({ traceId, spanId }) => `00-${traceId}-${spanId}-01`);
      expect(wire).toEqual([['traceparent', expect.any(String)]]);
      expect(producers).toContain(wire[0][1]);
    });

    test('the spans are those that the docs describe, and all have ended', () => {
      const { spans } = reports[client];
      const pathTo = (span) => {
        const parent = spans.find(({ spanId }) => spanId === span.parentId);
        return parent ? `${pathTo(parent)} > ${labelOf(span)}` : labelOf(span);
      };
      const leaves = spans.filter(({ spanId }) => !spans.some((span) => span.parentId === spanId));
      expect(leaves.map(pathTo).sort()).toEqual(expected[client]);
      expect(spans.filter(({ ended }) => !ended)).toEqual([]);
    });
  });
});
