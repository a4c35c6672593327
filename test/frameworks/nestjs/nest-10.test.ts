import { beforeAll, describe, expect, test } from '@jest/globals';
import {
  lostContexts,
  type Report,
  requestsOf,
  run,
  spansOf,
  straySpans,
  TRANSPORTS,
} from './run.js';

test('the module fails at start, names the version it needs and points to the instrumentation', async () => {
  const { facts } = await run(10, 'built-in', ['start']);
  expect(facts.start).toMatch(/needs NestJS 11\.1\.4 or later.*'trace-carrier\/instrumentation'/);
});

describe('the instrumentation', () => {
  let report: Report;
  beforeAll(async () => {
    const scenarios = TRANSPORTS.map((transport) => `messages:${transport}:microservice:briefly`);
    report = await run(10, 'instrumentation alone', scenarios);
  });

  test.each(TRANSPORTS)('gives whole traces over %s', (transport) => {
    expect(lostContexts(report, transport, /guard|handler|end/)).toEqual([]);
    for (const [name] of requestsOf(report, transport)) {
      const { sends, processes } = spansOf(report, name);
      expect([name, sends.length, processes.length]).toEqual([name, 1, 1]);
    }
  });

  test('leaves no stray span, failure or warning', () => {
    expect([...straySpans(report), ...report.failures, ...report.warnings]).toEqual([]);
  });
});
