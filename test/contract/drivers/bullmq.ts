import * as bullmq6 from 'bullmq';
import * as bullmq5 from 'bullmq-5';
import * as adapter from 'trace-carrier/bullmq';
import { brokerAddress, eventually, uniqueName } from '../../support/clients.js';
import type { Defer, Driver, Headers } from '../driver.js';

export const VERSIONS = [
  [6, bullmq6],
  [5, bullmq5],
];

/** Job options whose metadata has these members. dd-trace nests its own as an object. */
export function optionsWith(headers: Headers) {
  const members = { ...headers };
  if (String(headers._datadog).startsWith('{')) members._datadog = JSON.parse(headers._datadog);
  return { telemetry: { metadata: JSON.stringify(members) } };
}

export function headersOf(job) {
  const members = JSON.parse(job.opts?.telemetry?.metadata ?? '{}');
  if (typeof members._datadog === 'object') members._datadog = JSON.stringify(members._datadog);
  return members;
}

/** `bullmq` is the module, in either version. */
export async function openQueue(bullmq, defer: Defer, url = brokerAddress('REDIS_URL')) {
  const name = uniqueName();
  const connection = { url };

  /** A client that is closed before it has connected throws from a callback. */
  async function ready(client, close = () => client.close()) {
    defer(close);
    await client.waitUntilReady();
    return client;
  }
  const queue = (own?) => ready(new bullmq.Queue(name, { connection, ...own }));
  const flowProducer = (own?) => ready(new bullmq.FlowProducer({ connection, ...own }));
  const worker = (processor, own?) =>
    ready(new bullmq.Worker(name, processor, { connection, concurrency: 20, ...own }));

  const bare = await queue();
  defer(() => bare.obliterate({ force: true }));

  return {
    name,
    bare,
    queue,
    flowProducer,
    worker,
    producer: () => queue(),
    send: (producer, { body, ...opts }) => producer.add('job', body, opts),
    sendBatch: (producer, outgoing) =>
      producer.addBulk(outgoing.map(({ body, ...opts }) => ({ name: 'job', data: body, opts }))),
    /** A worker is not wrapped itself. A wrapped one is a worker with a wrapped processor. */
    consume: (handler, wrappings) =>
      worker(wrappings.reduce((fn, options) => adapter.wrapHandler(fn, options), handler)),

    /** Reads the waiting jobs back from Redis, oldest first, and removes them. */
    async take(count) {
      const jobs = await eventually(async () => {
        const waiting = await bare.getWaiting(0, count - 1);
        return waiting.length === count && waiting;
      });
      await Promise.all(jobs.map((job) => job.remove()));
      return jobs;
    },
  };
}

export const bullmqDriver = (bullmq): Driver => ({
  system: 'bullmq',
  adapter,
  wrapProducer: adapter.wrapQueue,
  wrapsOnlyHandlers: true,
  // These are job options. `send` takes the body out of them, and gives it as the job's data.
  outgoing: (body, headers) => ({ body, ...(headers && optionsWith(headers)) }),
  refused: () => ({ body: 'hello', jobId: '0' }),
  read: (job) => ({ body: job.data, headers: headersOf(job) }),
  messageIn: ([job]) => job,
  carrierOf(message) {
    const opts = message.opts ?? message;
    return opts.telemetry && opts;
  },
  connect: async () => (defer) => openQueue(bullmq, defer),
});
