// What is special to jobs: their metadata, their options, schedulers and sandboxes.
import { afterAll, beforeAll, describe, expect, test } from '@jest/globals';
import { build } from 'esbuild';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { current, run } from 'trace-carrier';
import { extract, wrapFlowProducer, wrapHandler, wrapQueue } from 'trace-carrier/bullmq';
import { bullmqDriver, headersOf, optionsWith, VERSIONS } from '../contract/drivers/bullmq.js';
import {
  CONTEXT,
  FIELDS,
  fieldsOf,
  OTHER_CONTEXT,
  OTHER_FIELDS,
  type Rig,
  traceIdOf,
  withRig,
} from '../contract/rig.js';
import { plain } from '../contract/settings.js';
import { outcomeOf } from '../contract/wrappers.js';
import { eventually } from '../support/clients.js';
import { contextOf, deepFreeze, listen, TRACEPARENT } from '../support/values.js';

/** The job as a bare client reads it back, after a wrapped `add` in `context`. */
async function added(rig: Rig, context, opts, options?, queueOptions?) {
  const queue = wrapQueue(await rig.place.queue(deepFreeze(queueOptions)), options);
  await run(context, () => queue.add('job', { total: 7 }, deepFreeze(opts)));
  const [job] = await rig.place.take(1);
  expect(job.data).toEqual({ total: 7 });
  return job;
}

function metadata(rig: Rig) {
  test("keeps a caller's own members to the letter", async () => {
    const own = '"id": 12345678901234567890,"nested":{"traceparent":[1.0,"},"]}';
    const opts = { telemetry: { metadata: `{"traceparent":"junk",${own}}` } };
    const job = await added(rig, contextOf(), opts);
    expect(job.opts.telemetry).toEqual({ metadata: `{${own},"traceparent":"${TRACEPARENT}"}` });
  });

  test.each([['secret text'], ['{"secret":'], ['["secret"]'], ['null'], [{ secret: 1 }]])(
    'keeps the metadata %j, with an event on each side, and runs the job',
    async (given) => {
      const [sent, received] = [listen(), listen()];
      const queue = await rig.producer(sent.options);
      await run(contextOf(), () => queue.add('job', {}, { telemetry: { metadata: given } }));
      let seen;
      const note = async (job) => void (seen = [job.opts.telemetry, fieldsOf(current())]);
      await rig.place.consume(note, [received.options]);

      await eventually(() => seen);
      expect(seen[0]).toEqual({ metadata: given });
      rig.expectStarted(seen[1], 'CONSUMER');
      expect(sent.kinds()).toEqual(['dropped traceparent']);
      expect(received.kinds()).toEqual(['invalid telemetry.metadata']);
      for (const { reason } of [...sent.events, ...received.events]) {
        expect(reason).toContain('not a JSON object');
        expect(reason).not.toContain('secret');
      }
    },
  );

  test('adds context to a job whose data is exactly at sizeLimit', async () => {
    const sizeLimit = JSON.stringify({ total: 7 }).length;
    expect(headersOf(await added(rig, CONTEXT, { sizeLimit }))).toEqual(FIELDS);
  });

  const DATADOG = {
    'x-datadog-trace-id': BigInt(`0x${'a1'.repeat(8)}`).toString(),
    'x-datadog-parent-id': BigInt(`0x${'b2'.repeat(8)}`).toString(),
    'x-datadog-sampling-priority': '1',
    'x-datadog-tags': `_dd.p.tid=${'a1'.repeat(8)}`,
  };

  test.each([
    ['its own headers', DATADOG, { traceparent: TRACEPARENT }],
    ['the W3C ones too', { ...DATADOG, ...FIELDS }, FIELDS],
  ])("reads dd-trace's nested form with %s", async (_, _datadog, expected) => {
    const telemetry = { metadata: JSON.stringify({ _datadog }), omitContext: true };
    await rig.place.bare.add('job', {}, { telemetry });
    expect(fieldsOf(extract((await rig.place.take(1))[0]))).toEqual(expected);
  });

  test("writes dd-trace's form as a nested object", async () => {
    const job = await added(rig, CONTEXT, {}, { writeFormats: ['datadog'] });
    const _datadog = { ...DATADOG, traceparent: TRACEPARENT };
    expect(JSON.parse(job.opts.telemetry.metadata)).toEqual({ ...FIELDS, _datadog });
  });

  test("replaces the context in a received job's options, which came with omitContext", async () => {
    const opts = { telemetry: { ...optionsWith(OTHER_FIELDS).telemetry, omitContext: true } };
    expect(headersOf(await added(rig, CONTEXT, opts, { mode: 'restart' }))).toEqual(FIELDS);
  });
}

function jobOptions(rig: Rig) {
  const OMIT = { omitContext: true };

  test.each([[OMIT], [{ ...OMIT, metadata: '{"own":1}' }], [{ ...OMIT, metadata: 'text' }]])(
    'writes and reports nothing for the telemetry %j',
    async (telemetry) => {
      const heard = listen();
      const job = await added(rig, CONTEXT, { telemetry }, heard.options);
      expect([job.opts.telemetry, heard.events]).toEqual([telemetry, []]);
    },
  );

  test('omits the context of just the jobs in addBulk that ask for it', async () => {
    const queue = await rig.producer({});
    const jobs = [{ body: 'a', telemetry: OMIT }, { body: 'b' }, { body: 'c', telemetry: OMIT }];
    await run(CONTEXT, () => rig.place.sendBatch(queue, jobs));
    expect(await rig.wire(3)).toEqual([{}, FIELDS, {}]);
  });

  test('keeps defaultJobOptions, their metadata too, and leaves no context in them', async () => {
    const defaultJobOptions = { attempts: 5, ...optionsWith({ own: 1 }) };
    const job = await added(rig, CONTEXT, { jobId: 'mine' }, {}, { defaultJobOptions });
    expect([job.id, job.opts.attempts]).toEqual(['mine', 5]);
    expect(headersOf(job)).toEqual({ own: 1, ...FIELDS });
  });

  test("obeys omitContext in defaultJobOptions, unless the job's telemetry overrides it", async () => {
    const own = { defaultJobOptions: { telemetry: OMIT } };
    expect((await added(rig, CONTEXT, undefined, {}, own)).opts.telemetry).toEqual(OMIT);
    expect(headersOf(await added(rig, CONTEXT, { telemetry: {} }, {}, own))).toEqual(FIELDS);
  });

  test('keeps the traces of received jobs that are given to addBulk', async () => {
    await rig.sendBare({ a: OTHER_FIELDS, b: undefined });
    const [queue, jobs] = [await rig.producer({}), await rig.place.take(2)];
    await run(CONTEXT, () => queue.addBulk(jobs));
    expect(await rig.wire(2)).toEqual([OTHER_FIELDS, FIELDS]);
  });

  test.each([
    ['queue', wrapQueue, 'addBulk', undefined],
    ['queue', wrapQueue, 'addBulk', [{ name: 'job' }, null]],
    ['flowProducer', wrapFlowProducer, 'add', undefined],
    ['flowProducer', wrapFlowProducer, 'addBulk', undefined],
    ['flowProducer', wrapFlowProducer, 'addBulk', [null]],
  ])('rejects as a bare %s does (%#)', async (kind, wrap, method, argument) => {
    const bare = await rig.place[kind]();
    const { rejected } = await outcomeOf(() => bare[method](argument));
    expect(rejected.name).toBe('TypeError');
    wrap(bare);
    for (const context of [CONTEXT, undefined]) {
      expect(await outcomeOf(() => run(context, () => bare[method](argument)))).toEqual({
        rejected,
      });
    }
  });

  test('refuses a queue as a flow producer, and the other way round', async () => {
    const flowProducer = await rig.place.flowProducer();
    expect(() => wrapQueue(flowProducer)).toThrow(/use wrapFlowProducer/);
    expect(() => wrapFlowProducer(rig.place.bare)).toThrow(/use wrapQueue/);
  });
}

function schedulers(rig: Rig, version) {
  const repeat = { every: 20, limit: 3 };

  /** Each run begins a trace of its own. Gives the runs' `telemetry` options. */
  async function expectOwnTraces() {
    const runs = [];
    const note = async (job) => void runs.push([fieldsOf(current()), job.opts.telemetry]);
    await run(OTHER_CONTEXT, () => rig.place.consume(note, [{}]));
    await eventually(() => runs.length === repeat.limit);
    for (const [fields] of runs) rig.expectStarted(fields, 'CONSUMER');
    expect(new Set(runs.map(([fields]) => traceIdOf(fields))).size).toBe(repeat.limit);
    return runs.map(([, telemetry]) => telemetry);
  }

  test('starts a trace for each run of a job scheduler, and writes none on it', async () => {
    const queue = await rig.producer({});
    await run(CONTEXT, () => queue.upsertJobScheduler('nightly', repeat));
    expect(await expectOwnTraces()).toEqual([undefined, undefined, undefined]);
  });

  test('starts a trace for each run although the template holds a context', async () => {
    const queue = wrapQueue(await rig.place.queue({ defaultJobOptions: optionsWith(FIELDS) }));
    await queue.upsertJobScheduler('nightly', repeat);
    expect(await expectOwnTraces()).toEqual(Array(3).fill(optionsWith(FIELDS).telemetry));
  });

  // BullMQ 6 repeats a job only through a scheduler.
  if (version === 5) {
    test.each([
      ['add', {}, (queue) => queue.add('job', {}, { repeat })],
      ['add, beside defaults', { attempts: 2 }, (queue) => queue.add('job', {}, { repeat })],
      [
        'addBulk',
        {},
        (queue) => queue.addBulk([{ name: 'job', opts: { repeat: { ...repeat, count: 1 } } }]),
      ],
      ['defaultJobOptions', { repeat: { ...repeat, count: 1 } }, (queue) => queue.add('job', {})],
    ])('starts a trace for each run when repeat is given to %s', async (_, defaults, add) => {
      const queue = wrapQueue(await rig.place.queue({ defaultJobOptions: defaults }));
      await run(CONTEXT, () => add(queue));
      expect(await expectOwnTraces()).toEqual([undefined, undefined, undefined]);
    });
  }
}

const folder = mkdtempSync(join(tmpdir(), 'trace-carrier-bullmq-'));
const sandboxed = join(folder, 'processor.mjs');
afterAll(() => rmSync(folder, { recursive: true }));
beforeAll(() => {
  const contents = `
    import { current } from 'trace-carrier';
    import { inject, wrapHandler } from 'trace-carrier/bullmq';
    export default wrapHandler(async (job) => {
      await job.updateProgress(50);
      return inject(current()).telemetry.metadata;
    });`;
  const stdin = { contents, resolveDir: process.cwd() };
  return build({ stdin, outfile: sandboxed, bundle: true, format: 'esm', platform: 'node' });
});

function processors(rig: Rig) {
  test.each([
    ['process', false],
    ['thread', true],
  ])(
    "runs a processor that is sandboxed in a %s in each job's context",
    async (_, useWorkerThreads) => {
      await rig.sendBare({ a: FIELDS, b: undefined, c: OTHER_FIELDS });
      const worker = await rig.place.worker(sandboxed, { useWorkerThreads, concurrency: 1 });
      const seen = {};
      worker.on('completed', (job, result) => (seen[job.data] = JSON.parse(result)));

      await eventually(() => seen.c);
      expect([seen.a, seen.c]).toEqual([FIELDS, OTHER_FIELDS]);
      rig.expectStarted(seen.b, 'CONSUMER');
    },
  );

  test('gets an abort signal for a processor with three parameters, and only for that', async () => {
    const signals = [];
    for (const processor of [
      async (_job, _token, signal) => signals.push(signal),
      async (_job, ...rest) => signals.push(rest[1]),
    ]) {
      await rig.sendBare({ a: FIELDS });
      const count = signals.length;
      const worker = await rig.place.worker(wrapHandler(processor));
      await eventually(() => signals.length > count);
      await worker.close();
    }
    expect(signals.map((signal) => signal?.aborted)).toEqual([false, undefined]);
  });
}

describe.each(VERSIONS)('BullMQ %i', (version, bullmq) => {
  const cases = (rig: Rig) => {
    describe('metadata', () => metadata(rig));
    describe('job options', () => jobOptions(rig));
    describe('a repeated job', () => schedulers(rig, version));
    describe('a processor', () => processors(rig));
  };
  withRig(bullmqDriver(bullmq), cases, [plain]);
});
