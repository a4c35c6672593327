import { expect, test } from '@jest/globals';
import { readFileSync } from 'node:fs';
import { TraceCarrierInstrumentation } from 'trace-carrier/instrumentation';

test("the instrumentation states the package's version", () => {
  const { version } = JSON.parse(readFileSync('package.json', 'utf8'));
  expect(new TraceCarrierInstrumentation({ enabled: false }).instrumentationVersion).toBe(version);
});
