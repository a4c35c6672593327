import { Queue } from 'bullmq';
import { Redis } from 'ioredis';
import { brokerAddress } from './harness/clients.js';
import { compareWays } from './harness/compare.js';
import { partHeaders } from './harness/headers.js';

async function toArrival(job) {
  const { telemetry, ...opts } = job.opts;
  const { headers, trace } = partHeaders(JSON.parse(telemetry?.metadata ?? '{}'));
  const { name, data, attemptsMade, returnvalue, failedReason } = job;
  const outcome = { state: await job.getState(), attemptsMade, returnvalue, failedReason };
  return { message: { name, data, opts, headers, ...outcome }, trace };
}

compareWays('test/differential/programs/bullmq.cjs', async () => {
  const { hostname, port } = new URL(brokerAddress('REDIS_URL'));
  const connection = { host: hostname, port: Number(port) };
  const redis = new Redis({ ...connection, maxRetriesPerRequest: null });
  const queues = new Map();

  async function jobsAt({ name }) {
    const jobs = await queues.get(name).getJobs();
    return Promise.all(jobs.sort((a, b) => a.name.localeCompare(b.name)).map(toArrival));
  }

  return {
    async prepare(names) {
      for (const name of names) queues.set(name, new Queue(name, { connection: redis }));
      return names.map((name) => ({ name, connection }));
    },
    read: (places) => Promise.all(places.map(jobsAt)),
    async close() {
      for (const queue of queues.values()) {
        await queue.obliterate({ force: true });
        await queue.close();
      }
      await redis.quit();
    },
  };
});
