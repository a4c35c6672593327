import { afterEach, beforeEach, describe, expect, test } from '@jest/globals';
import { metrics, SpanStatusCode, trace } from '@opentelemetry/api';
import { withMessage, wrapHandler } from 'trace-carrier/bullmq';
import { openQueue, VERSIONS } from '../contract/drivers/bullmq.js';
import { closing } from '../contract/rig.js';
import { eventually } from '../support/clients.js';
import {
  CONSUMED,
  PROCESS_DURATION,
  registerMeters,
} from '../unit/adapters/opentelemetry/meters.js';
import { idOf, setUp, spans } from '../unit/adapters/opentelemetry/sdk.js';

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
