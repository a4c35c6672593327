// Nothing comes from the request that has opened a connection or started a consumer.
import { expect, test } from '@jest/globals';
import { SpanKind } from '@opentelemetry/api';
import { TOGETHER, useProject } from './applications.js';
import { expectWholeTraces, FIRST } from './traces.js';

const project = useProject();

test('consumers that an ignored request has started have spans', async () => {
  const report = await project.run(TOGETHER, 'require', { scenario: 'startedWhileIgnored' });
  expectWholeTraces(report, TOGETHER, FIRST);
});

test("sqs-consumer's listeners run in their message's trace, and a timeout fails its span", async () => {
  const { spans, warnings } = await project.runFile('sqs-events.cjs');
  const rootOf = ({ traceId }) => spans.find((span) => span.traceId === traceId && !span.parentId);

  const heard = spans.filter(({ name }) => /_|empty/.test(name));
  expect(Object.fromEntries(heard.map((span) => [span.name, rootOf(span).name]))).toEqual({
    'message_received works': 'works',
    'message_processed works': 'works',
    'message_received fails': 'fails',
    'processing_error fails': 'fails',
    'message_received hangs': 'hangs',
    'timeout_error hangs': 'hangs',
    empty: 'empty',
  });
  const processed = spans.filter(({ kind }) => kind === SpanKind.CONSUMER);
  expect(processed.map((span) => [rootOf(span).name, span.errorType]).sort()).toEqual([
    ['fails', 'RangeError'],
    ['hangs', 'TimeoutError'],
    ['works', undefined],
  ]);
  expect(warnings).toEqual([]);
});
