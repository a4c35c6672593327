// Each test starts a Redis of its own, and kills it with SIGKILL.
import { afterEach, expect, test } from '@jest/globals';
import { current, run } from 'trace-carrier';
import { wrapHandler, wrapQueue } from 'trace-carrier/bullmq';
import { startLocalBroker } from '../brokers/local.js';
import { headersOf, openQueue, VERSIONS } from '../contract/drivers/bullmq.js';
import {
  closing,
  CONTEXT,
  FIELDS,
  fieldsOf,
  OTHER_CONTEXT,
  OTHER_FIELDS,
} from '../contract/rig.js';
import { eventually } from '../support/clients.js';
import { listen } from '../support/values.js';

const TIMEOUT = 180_000;
const defer = closing(afterEach);

test.each(VERSIONS)(
  'BullMQ %i runs the jobs from before, during and after an outage of Redis in their contexts',
  async (_, bullmq) => {
    const broker = await startLocalBroker('redis');
    defer(() => broker.stop());
    const place = await openQueue(bullmq, defer, broker.url);
    const heard = listen();
    const queue = wrapQueue(await place.queue(), heard.options);
    const add = (context, data) => run(context, () => queue.add('job', data));

    const handled = {};
    let resume;
    const redisIsBack = new Promise((resolve) => (resume = resolve));
    const processor = wrapHandler(async (job) => {
      handled[job.data] = 'started';
      await redisIsBack;
      handled[job.data] = [headersOf(job), fieldsOf(current())];
    }, heard.options);
    const worker = await run(OTHER_CONTEXT, () => place.worker(processor, { concurrency: 1 }));
    defer(resume);
    const errors = [];
    for (const client of [place.bare, queue, worker])
      client.on('error', (error) => errors.push(error));

    await add(CONTEXT, 'active');
    await add(OTHER_CONTEXT, 'waiting');
    await eventually(() => handled.active);
    await broker.kill();
    await eventually(() => errors.length > 0);
    const during = add(CONTEXT, 'during');
    expect(handled).toEqual({ active: 'started' });

    await broker.restart();
    resume();
    await during;
    await add(OTHER_CONTEXT, 'after');
    await eventually(() => Array.isArray(handled.after), TIMEOUT / 2);
    expect(handled).toEqual({
      active: [FIELDS, FIELDS],
      waiting: [OTHER_FIELDS, OTHER_FIELDS],
      during: [FIELDS, FIELDS],
      after: [OTHER_FIELDS, OTHER_FIELDS],
    });
    expect(heard.events).toEqual([]);
  },
  TIMEOUT,
);
