import { expect, test } from '@jest/globals';
import { extract } from 'trace-carrier/bullmq';
import { TRACEPARENT } from '../../../support/values.js';

test("headersFrom reads the headers that AppSignal puts among a job's options", () => {
  const job = { data: 'hello', opts: { attempts: 0, traceparent: TRACEPARENT } };
  expect(extract(job)).toBeUndefined();
  expect(extract(job, { headersFrom: ({ opts }) => opts }).traceparent).toBe(TRACEPARENT);
});
