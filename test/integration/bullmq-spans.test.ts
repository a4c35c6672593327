import { afterEach, beforeEach, describe, expect, test } from '@jest/globals';
import { metrics, SpanStatusCode, trace } from '@opentelemetry/api';
import { current } from 'trace-carrier';
import { inject, withMessage, wrapHandler } from 'trace-carrier/bullmq';
import { openQueue, VERSIONS } from '../contract/drivers/bullmq.js';
import { closing, CONTEXT } from '../contract/rig.js';
import { eventually } from '../support/clients.js';
import {
  CONSUMED,
  PROCESS_DURATION,
  registerMeters,
} from '../unit/integrations/opentelemetry/meters.js';
import { idOf, setUp, spans } from '../unit/integrations/opentelemetry/sdk.js';

const defer = closing(afterEach);
const HOUR = 3_600_000;

describe.each(VERSIONS)('BullMQ %d', (_, bullmq) => {
  let place, meters;

  beforeEach(async () => {
    meters = registerMeters();
    defer(() => metrics.disable());
    setUp();
    place = await openQueue(bullmq, defer);
  });

  test("withMessage in a worker's listeners adds no span, and the failure is counted", async () => {
    const traces = [];
    const note = (job) => withMessage(job, () => traces.push(current()?.traceId));
    const worker = await place.worker(wrapHandler(async () => JSON.parse('{')));
    worker.on('active', note).on('failed', note);
    await place.bare.add('job', 'a', inject(CONTEXT));
    await eventually(() => traces.length === 2);

    expect(traces).toEqual([CONTEXT.traceId, CONTEXT.traceId]);
    expect(spans).toHaveLength(1);
    expect(await meters.outcomes(CONSUMED)).toEqual({ SyntaxError: 1 });
  });

  test("a processor's restart holds for withMessage in an active listener", async () => {
    const seen = [];
    const worker = await place.worker(wrapHandler(async () => {}, { mode: 'restart' }));
    worker.on('active', (job) => seen.push(withMessage(job, current)));
    await place.bare.add('job', 'a', inject(CONTEXT));
    await eventually(() => spans[0]?.ended);
    expect(seen).toEqual([undefined]);
  });

  async function firstAttempt(processor) {
    let attempts = 0;
    await place.worker((job, token) => attempts++ || wrapHandler(processor)(job, token));
    await place.bare.add('job', 'a');
    await eventually(() => spans[0]?.ended);
    return spans[0];
  }

  test.each([
    [
      'DelayedError',
      async (job, token) => {
        await job.moveToDelayed(Date.now() + HOUR, token);
        throw new bullmq.DelayedError();
      },
    ],
    [
      'WaitingError',
      async (job, token) => {
        await job.moveToWait(token);
        throw new bullmq.WaitingError();
      },
    ],
    [
      'WaitingChildrenError',
      async (job, token) => {
        const children = await openQueue(bullmq, defer);
        const parent = { id: job.id, queue: job.queueQualifiedName };
        await children.bare.add('child', 'b', { parent });
        await job.moveToWaitingChildren(token);
        throw new bullmq.WaitingChildrenError();
      },
    ],
    ['the rate-limit error', () => Promise.reject(bullmq.Worker.RateLimitError())],
  ])('a processor that throws %s has not failed', async (_, processor) => {
    const { status, events, attributes } = await firstAttempt(processor);
    expect([status, events]).toEqual([{ code: SpanStatusCode.UNSET }, []]);
    expect(attributes).not.toHaveProperty(['error.type']);
    expect(await meters.outcomes(PROCESS_DURATION)).toEqual({ ok: 1 });
    expect(await meters.outcomes(CONSUMED)).toEqual({ ok: 1 });
    expect(await place.bare.getFailedCount()).toBe(0);
  });

  test('a processor that throws UnrecoverableError has failed', async () => {
    const { status } = await firstAttempt(() => Promise.reject(new bullmq.UnrecoverableError()));
    expect(status.code).toBe(SpanStatusCode.ERROR);
    expect(await meters.outcomes(PROCESS_DURATION)).toEqual({ UnrecoverableError: 1 });
  });

  test.each([
    ['completed', async () => {}, { ok: 1 }],
    ['failed', () => Promise.reject(new RangeError('bad')), { RangeError: 1 }],
  ])("withMessage in a %s listener enters the processor's span", async (event, fn, outcomes) => {
    const entered = [];
    const worker = await place.worker(wrapHandler(fn));
    worker.on(event, (job) => withMessage(job, () => entered.push(trace.getActiveSpan())));
    await place.bare.add('job', 'a');
    await eventually(() => entered.length > 0);

    expect(spans.map(idOf)).toEqual(entered.map(idOf));
    expect(await meters.outcomes(PROCESS_DURATION)).toEqual(outcomes);
    expect(await meters.outcomes(CONSUMED)).toEqual(outcomes);
    expect(await meters.losses()).toEqual({ missing: 1 });
  });

  test('each attempt at a job has a span of its own', async () => {
    await place.worker(wrapHandler(async (job) => job.attemptsMade || Promise.reject(new Error())));
    await place.bare.add('job', 'a', { attempts: 2 });
    await eventually(() => place.bare.getCompletedCount());
    const { ERROR, UNSET } = SpanStatusCode;
    expect(spans.map(({ status }) => status.code)).toEqual([ERROR, UNSET]);
  });
});
