import { beforeAll, describe, expect, test } from '@jest/globals';
import { expectSpansOfMessage } from './supported.js';
import { lostContexts, type Report, requestsOf, run, straySpans, TRANSPORTS } from './run.js';

test('the module fails at start, names the version it needs and points to the instrumentation', async () => {
  const { facts } = await run(10, 'built-in', ['start']);
  expect(facts.start).toMatch(/needs NestJS 11\.1\.4 or later.*'trace-carrier\/instrumentation'/);
});

describe('the instrumentation', () => {
  let report: Report;
  beforeAll(async () => {
    const scenarios = TRANSPORTS.map((transport) => `messages:${transport}:microservice`);
    report = await run(10, 'instrumentation alone', scenarios);
  });

  describe.each(TRANSPORTS)('over %s', (transport) => {
    test('guards, handlers and callbacks run in their own trace', () => {
      expect(lostContexts(report, transport)).toEqual([]);
    });

    test('a process span covers the work, and has the thrown class and the pattern', () => {
      const { id } = report.facts[`${transport}/microservice`];
      for (const [name] of requestsOf(report, transport)) {
        const { send, process } = expectSpansOfMessage(report, name);
        const pattern = `${id}.${name.split('/')[2]}`;
        expect(send.attributes['nestjs.pattern']).toBe(pattern);
        expect(process.attributes['nestjs.pattern']).toBe(pattern);
      }
    });
  });

  test('leaves no stray span, failure or warning', () => {
    expect([...straySpans(report), ...report.failures, ...report.warnings]).toEqual([]);
  });
});
