import { describe, expect, test } from '@jest/globals';
import { trace } from '@opentelemetry/api';
import { current, run, withBaggage } from 'trace-carrier';
import { wrapFlowProducer, wrapHandler } from 'trace-carrier/bullmq';
import { batchSends } from '../contract/batches.js';
import { bullmqDriver, headersOf, optionsWith, VERSIONS } from '../contract/drivers/bullmq.js';
import { contract } from '../contract/index.js';
import {
  CONTEXT,
  fieldsOf,
  OTHER_CONTEXT,
  OTHER_FIELDS,
  type Rig,
  traceIdOf,
} from '../contract/rig.js';
import { brokerAddress, eventually } from '../support/clients.js';
import { deepFreeze } from '../support/values.js';

function laterRuns(rig: Rig) {
  test.each([
    ['each retry', { attempts: 3 }, 3],
    ['each retry after a backoff', { attempts: 2, backoff: 10 }, 2],
    ['a delayed job', { delay: 10 }, 1],
  ])('runs %s in the trace that added the job', async (_, opts, count) => {
    const queue = await rig.producer({});
    const { id } = await run(CONTEXT, () => queue.add('job', {}, opts));
    const headers = headersOf(await rig.place.bare.getJob(id));
    const runs = [];
    const processor = wrapHandler(async () => {
      if (runs.push(fieldsOf(current())) < count) throw new Error('not yet');
    });
    await run(OTHER_CONTEXT, () => rig.place.worker(processor));

    await eventually(() => runs.length === count);
    rig.expectContinued(headers, 'PRODUCER');
    for (const fields of runs) rig.expectContinued(fields, 'CONSUMER', headers);
  });
}

function flows(rig: Rig) {
  const node = (data, children?, opts?) => ({
    name: 'job',
    queueName: rig.place.name,
    data,
    children,
    opts,
  });
  const tree = (id) => node(id, [node(`${id}1`, [node(`${id}11`)]), node(`${id}2`, [])]);

  /** The headers of every job in Redis, by its data. */
  async function stored() {
    const jobs = await rig.place.bare.getJobs(['waiting', 'waiting-children']);
    return Object.fromEntries(jobs.map((job) => [job.data, headersOf(job)]));
  }

  const shapeOf = ({ job, children = [] }) => [job.data, ...children.map(shapeOf)];

  test('writes every node of a frozen flow, and runs each in the trace', async () => {
    const producer = wrapFlowProducer(await rig.place.flowProducer());
    const added = await run(CONTEXT, () => producer.add(deepFreeze(tree('a'))));
    expect(shapeOf(added)).toEqual(['a', ['a1', ['a11']], ['a2']]);

    const wire = await stored();
    const observer = rig.observer();
    await rig.place.consume(observer.handler, [{}]);
    const seen = await observer.seen(4);
    expect(Object.keys(seen).at(-1)).toBe('a');
    for (const [data, fields] of Object.entries(seen)) {
      rig.expectContinued(wire[data], 'PRODUCER');
      rig.expectContinued(fields, 'CONSUMER', wire[data]);
    }
  });

  test("treats each node of addBulk's flows on its own", async () => {
    const producer = wrapFlowProducer(await rig.place.flowProducer());
    const omitting = node('omits', [node('below')], { telemetry: { omitContext: true } });
    const relayed = node('relayed', undefined, optionsWith(OTHER_FIELDS));
    const given = deepFreeze([tree('a'), node('b', [omitting, relayed])]);
    const added = await run(CONTEXT, () => producer.addBulk(given));
    expect(shapeOf(added[1])).toEqual(['b', ['omits', ['below']], ['relayed']]);

    const { omits, relayed: kept, ...others } = await stored();
    expect([omits, kept]).toEqual([{}, OTHER_FIELDS]);
    expect(Object.keys(others).sort()).toEqual(['a', 'a1', 'a11', 'a2', 'b', 'below']);
    for (const headers of Object.values(others)) rig.expectContinued(headers, 'PRODUCER');
  });

  test('starts one trace for each flow when there is no context', async () => {
    const producer = wrapFlowProducer(await rig.place.flowProducer());
    await withBaggage({ user: '7' }, () => producer.addBulk(deepFreeze([tree('a'), tree('b')])));

    const wire = await stored();
    for (const root of ['a', 'b']) {
      rig.expectStarted(wire[root], 'PRODUCER', { baggage: 'user=7' });
      for (const path of ['1', '11', '2']) {
        rig.expectContinued(wire[root + path], 'PRODUCER', wire[root]);
      }
    }
    expect(traceIdOf(wire.a)).not.toBe(traceIdOf(wire.b));
  });

  test("keeps a flow whose root omits context out of its neighbour's trace", async () => {
    const producer = wrapFlowProducer(await rig.place.flowProducer());
    const omitting = node('omits', [node('below')], { telemetry: { omitContext: true } });
    await producer.addBulk([node('neighbour'), omitting]);

    const { neighbour, below } = await stored();
    rig.expectStarted(below, 'PRODUCER');
    expect(traceIdOf(below)).not.toBe(traceIdOf(neighbour));
  });

  test("passes on a flow's queuesOptions", async () => {
    const producer = wrapFlowProducer(await rig.place.flowProducer());
    const queuesOptions = { [rig.place.name]: { defaultJobOptions: { attempts: 7 } } };
    await run(CONTEXT, () => producer.add(node('a'), { queuesOptions }));

    const [job] = await rig.place.take(1);
    expect(job.opts.attempts).toBe(7);
    rig.expectContinued(headersOf(job), 'PRODUCER');
  });
}

function spans(rig: Rig) {
  test("names Redis's address and the job's id on the processor's span", async () => {
    const { id } = await rig.place.bare.add('bill', {});
    let attributes;
    await rig.place.consume(async () => void ({ attributes } = trace.getActiveSpan()), [{}]);

    const { hostname, port } = new URL(brokerAddress('REDIS_URL'));
    expect(await eventually(() => attributes)).toMatchObject({
      'messaging.message.id': id,
      'bullmq.job.name': 'bill',
      'server.address': hostname,
      'server.port': Number(port),
    });
  });
}

describe.each(VERSIONS)('BullMQ %i', (_, bullmq) => {
  contract(bullmqDriver(bullmq), (rig) => {
    batchSends(rig);
    laterRuns(rig);
    flows(rig);
    if (rig.setting.recordsSpans) spans(rig);
  });
});
