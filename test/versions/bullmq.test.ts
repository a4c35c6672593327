// BullMQ 5.22 to 5.33 keep their telemetry's string in the job option `telemetryMetadata`.
import { afterEach, beforeEach, describe, expect, test } from '@jest/globals';
import * as newest from 'bullmq';
import * as first from 'bullmq-5.22';
import * as last from 'bullmq-5.33';
import { current, run } from 'trace-carrier';
import { extract, wrapFlowProducer, wrapHandler, wrapQueue } from 'trace-carrier/bullmq';
import { openQueue } from '../contract/drivers/bullmq.js';
import { closing, CONTEXT, FIELDS, fieldsOf, OTHER_FIELDS } from '../contract/rig.js';
import { brokerAddress, eventually } from '../support/clients.js';
import { TRACE_ID } from '../support/values.js';

const defer = closing(afterEach);
const telemetryMetadata = JSON.stringify({ own: 1, ...FIELDS });

describe.each([
  ['5.22', first],
  ['5.33', last],
])('BullMQ %s', (_, bullmq) => {
  let place;

  beforeEach(async () => {
    place = await openQueue(bullmq, defer);
  });

  async function handledContext() {
    let seen;
    await place.worker(wrapHandler(async () => void (seen = current())));
    return fieldsOf(await eventually(() => seen));
  }

  async function storedJob(opts) {
    await place.bare.add('job', 'hello', opts);
    const [job] = await place.take(1);
    return job;
  }

  test('a processor continues the trace in telemetryMetadata', async () => {
    await place.bare.add('job', 'hello', { telemetryMetadata });
    expect(await handledContext()).toEqual(FIELDS);
  });

  test("extract reads it from a job's options too", async () => {
    const job = await storedJob({ telemetryMetadata });
    expect(fieldsOf(extract(job.opts))).toEqual(FIELDS);
  });

  test.each([
    ['add', async () => wrapQueue(await place.queue()), ['job', 'hello']],
    ['addBulk', async () => wrapQueue(await place.queue()), [[{ name: 'job', data: 'hello' }]]],
  ])('what %s writes reaches a processor', async (method, open, args) => {
    const queue = await open();
    await run(CONTEXT, () => queue[method](...args));
    expect(await handledContext()).toEqual(FIELDS);
  });

  test('what a flow writes reaches a processor', async () => {
    const flows = wrapFlowProducer(await place.flowProducer());
    await run(CONTEXT, () => flows.add({ name: 'job', queueName: place.name }));
    expect(await handledContext()).toEqual(FIELDS);
  });

  test('the newest BullMQ reads what was written', async () => {
    const queue = wrapQueue(await place.queue());
    const { id } = await run(CONTEXT, () => queue.add('job', 'hello'));
    const reader = new newest.Queue(place.name, {
      connection: { url: brokerAddress('REDIS_URL') },
    });
    defer(() => reader.close());
    expect(fieldsOf(extract(await reader.getJob(id)))).toEqual(FIELDS);
  });

  test('a forward rewrites telemetryMetadata, and keeps its other members', async () => {
    const { opts } = await storedJob({ telemetryMetadata });
    const queue = wrapQueue(await place.queue(), { mode: 'participate' });
    await run(CONTEXT, () => queue.add('job', 'hello', opts));
    const [forwarded] = await place.take(1);
    const members = JSON.parse(forwarded.opts.telemetryMetadata);
    expect(members).toEqual({ own: 1, ...FIELDS, traceparent: expect.stringContaining(TRACE_ID) });
    expect(members.traceparent).not.toBe(FIELDS.traceparent);
    expect(extract(forwarded).traceparent).toBe(members.traceparent);
    expect(opts.telemetryMetadata).toBe(telemetryMetadata);
  });

  test('a forward by addBulk, which drops telemetryMetadata, keeps the trace', async () => {
    const { opts } = await storedJob({ telemetryMetadata });
    const queue = wrapQueue(await place.queue());
    await run(CONTEXT, () => queue.addBulk([{ name: 'job', data: 'hello', opts }]));
    expect(await handledContext()).toEqual(FIELDS);
  });

  test('a context that is not trusted is removed from telemetryMetadata', async () => {
    const job = await storedJob({ telemetryMetadata: JSON.stringify(OTHER_FIELDS) });
    const queue = wrapQueue(await place.queue());
    await wrapHandler(({ opts }) => queue.add('job', 'hello', opts), { mode: 'restart' })(job);
    const [forwarded] = await place.take(1);
    const stored = JSON.stringify(forwarded.opts);
    for (const value of Object.values(OTHER_FIELDS)) expect(stored).not.toContain(value);
  });
});
