/* eslint-disable @typescript-eslint/no-require-imports */
const assert = require('node:assert');
const { ignore, lazily, uniqueName } = require('../harness.cjs');

const { hostname: host, port } = new URL(process.env.REDIS_URL);
const options = { connection: { host, port: Number(port), retryStrategy: () => 20 } };
const opts = { removeOnComplete: true, removeOnFail: true };

async function work(Worker, { made, handle }) {
  const name = uniqueName();
  const processor = made((job) => handle(job.data.body, job.opts, job));
  const worker = new Worker(name, processor, { ...options, concurrency: 3, drainDelay: 1 });
  await worker.on('error', ignore).waitUntilReady();
  return worker;
}

module.exports = {
  async Queue({ Queue, Worker }, tools) {
    const { name } = await work(Worker, tools);
    const queue = lazily(() => tools.made(new Queue(name, options)).on('error', ignore));
    return { send: (body) => queue().add('job', { body }, opts) };
  },

  async FlowProducer({ FlowProducer, Worker }, tools) {
    const { name: queueName } = await work(Worker, tools);
    const producer = lazily(() => tools.made(new FlowProducer(options)).on('error', ignore));
    return { send: (body) => producer().add({ name: 'job', queueName, data: { body }, opts }) };
  },

  async subclasses({ Queue, Worker }, tools) {
    class OrderWorker extends Worker {}
    class Orders extends Queue {
      place(body) {
        return this.add('job', { body }, opts);
      }
    }
    const worker = await work(OrderWorker, tools);
    assert(worker instanceof OrderWorker && worker instanceof Worker);
    const orders = lazily(() => tools.made(new Orders(worker.name, options)).on('error', ignore));
    return {
      send(body) {
        assert(orders() instanceof Orders && orders() instanceof Queue);
        return orders().place(body);
      },
    };
  },
};
